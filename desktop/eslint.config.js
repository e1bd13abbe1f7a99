import js from '@eslint/js';

export default [
    js.configs.recommended,
    {
        languageOptions: {globals: {console: 'readonly', global: 'readonly', TextDecoder: 'readonly'}},
        rules: {
            'eqeqeq': 'error',
            'no-shadow': 'error',
            'no-unused-vars': ['error', {argsIgnorePattern: '^_'}],
            'no-var': 'error',
            'prefer-const': 'error',
        },
    },
];
