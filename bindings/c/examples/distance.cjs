// Prints a distance: npm install koffi && node distance.cjs LIBRARY STORE FROM TO
const koffi = require("koffi");

const [library, store, from, to] = process.argv.slice(2);
const native = koffi.load(library);
koffi.opaque("oracle");
const open = native.func("int distoracle_open(const char *path, _Out_ oracle **out)");
const distance = native.func("int distoracle_distance(const oracle *, const char *, const char *, _Out_ double *out)");
const lastError = native.func("const char *distoracle_last_error()");
const close = native.func("void distoracle_close(oracle *)");

// Gives the last argument of a call, or throws its error.
function result(call, ...inputs) {
  const out = [null];
  if (call(...inputs, out) !== 0) throw new Error(lastError());
  return out[0];
}

const oracle = result(open, store);
try {
  console.log(result(distance, oracle, from, to));
} finally {
  close(oracle);
}
