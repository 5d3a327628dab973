import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', 'build', 'build-*', '.tap'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  {
    files: ['test/**/*.js'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'CallExpression[callee.object.name="t"][callee.property.name=/^(match|has)/] > ' +
            ':nth-child(2):matches(ArrayExpression, ObjectExpression) ' +
            ':matches(ArrayExpression[elements.length=0], ObjectExpression[properties.length=0])',
          message: 'As a pattern, an empty array or object matches any. Use t.strictSame.',
        },
        {
          selector:
            'CallExpression[callee.object.name="t"][callee.property.name=/^(match|has)/]' +
            ':matches([arguments.1.elements.length=0], [arguments.1.properties.length=0])',
          message: 'As a pattern, an empty array or object matches any. Use t.strictSame.',
        },
      ],
    },
  },
  {
    // Only the command line prints or exits; the rest is a library.
    files: ['src/**/*.ts'],
    ignores: ['src/cli/**'],
    rules: {
      'no-console': 'error',
      'no-restricted-properties': [
        'error',
        { object: 'process', property: 'exit' },
        { object: 'process', property: 'stdout' },
        { object: 'process', property: 'stderr' },
      ],
    },
  },
);
