// Calls one function of one module, and prints its result: child.mjs <module> <function> <JSON arguments>
const [module, name, args] = process.argv.slice(2);
const result = await (await import(module))[name](...JSON.parse(args));
process.stdout.write(JSON.stringify(result), () => process.exit());
