// Calls one function of one module, and prints its result: child.mjs <module> <function> <JSON arguments>
const [module, name, args] = process.argv.slice(2);
console.log(JSON.stringify(await (await import(module))[name](...JSON.parse(args))));
process.exit();
