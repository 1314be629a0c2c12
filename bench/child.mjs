// Calls one function of one module: child.mjs <module> <function> <JSON arguments>
// The result goes by a channel of its own, since an installer that the function runs may print.
const [module, name, args] = process.argv.slice(2);
const result = await (await import(`./${module}`))[name](...JSON.parse(args));
process.send(result, () => process.exit());
