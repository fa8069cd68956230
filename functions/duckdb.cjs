// Stands in for @duckdb/node-bindings in the worker's bundle: the binary comes from a layer.
module.exports = require(process.env.SERIESFLOCK_DUCKDB);
