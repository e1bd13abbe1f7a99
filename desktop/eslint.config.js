import js from '@eslint/js';

export default [
    js.configs.recommended,
    {
        languageOptions: {globals: {console: 'readonly', global: 'readonly', TextDecoder: 'readonly'}},
        rules: {
            'eqeqeq': 'error',
            'no-shadow': 'error',
            'no-unused-vars': ['error', {argsIgnorePattern: '^_', caughtErrorsIgnorePattern: '^_'}],
            'no-var': 'error',
            'prefer-const': 'error',
        },
    },
    {
        files: ['kwin/*.js'],
        languageOptions: {
            sourceType: 'script',
            ecmaVersion: 2016, // what Qt's engine knows
            globals: Object.fromEntries(
                'animate callDBus cancel complete Effect effect effects FIRST KWin SERVICE set workspace'.split(' ')
                    .map(name => [name, 'readonly'])),
        },
    },
];
