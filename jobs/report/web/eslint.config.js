'use strict';

const browser = ['Blob', 'URL', 'clearTimeout', 'document', 'setTimeout', 'window'];

module.exports = [
  { ignores: ['**/eslint.config.js'] },
  require('@eslint/js').configs.recommended,
  {
    languageOptions: {
      sourceType: 'script',
      globals: Object.fromEntries(browser.map((name) => [name, 'readonly'])),
    },
    rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error', 'max-len': ['error', 100] },
  },
];
