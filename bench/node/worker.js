// Measures one library on one kind of work, alone in this process.
const [work, library, size] = process.argv.slice(2);
const { default: measure } = await import(`./${work}.js`);
console.log(await measure(library, Number(size)));
