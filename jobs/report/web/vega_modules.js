// Debian has Vega's modules, but not the bundle that joins them. The build puts this file before
// them, and wraps each in a call of addVegaModule.
/* exported addVegaModule */
'use strict';

const vega = {};
const vegaModules = new Map();

function addVegaModule(name, define) {
  const exports = {};
  // One file is named otherwise than its module.
  vegaModules.set(name === 'selection' ? 'vega-selections' : `vega-${name}`, exports);
  define(exports, { exports }, (needed) => vegaModules.get(needed));
  if (['transforms', 'view-transforms', 'encode'].includes(name)) {
    Object.assign(vegaModules.get('vega-dataflow').transforms, exports);
  } else if (['parser', 'view'].includes(name)) {
    Object.assign(vega, exports);
  }
}
