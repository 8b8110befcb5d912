'use strict';

// TypeScript finds undefined names, and knows those that Node.js defines.
module.exports = [require('@eslint/js').configs.recommended, { rules: { 'no-undef': 'off' } }];
