import js from '@eslint/js';
import typescript from 'typescript-eslint';

// A folder may import only from those before it.
const layers = [
  'src/numerics',
  'src/distributions',
  'src/market',
  'src/models',
  'src/fitting',
  'src/evaluation',
  'src/runtime',
  'src/engine',
  'src/books',
  'src/settings',
  'src/workers',
  'src/sources',
  'src/store',
  'src/kafka',
  'src/present',
  'pipelines',
  'src/library',
  'src/cli',
];

const kafkaRule = {
  regex: '^kafkajs|/client/(?!client\\.js$)',
  message: 'Kafka is reached through src/kafka/client/client.ts.',
};

const layerRules = layers.map((folder, index) => {
  const later = layers.slice(index + 1).map((name) => name.replace('src/', ''));
  const layerRule = {
    regex: `^(\\.\\./)+(src/)?(${later.join('|')})/`,
    message: `${folder} is a lower layer.`,
  };
  return {
    files: [`${folder}/**`],
    ignores: ['src/kafka/client/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: [layerRule, kafkaRule] }] },
  };
});

export default typescript.config(
  { ignores: ['dist/', 'test/.built/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['{src,pipelines,scripts,bench}/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': 'error',
      eqeqeq: 'error',
    },
  },
  {
    files: ['src/{numerics,distributions,market,models,fitting,evaluation,engine,books}/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: 'The engine reads no clock.' },
        { object: 'Math', property: 'random', message: 'The engine draws only seeded numbers.' },
      ],
    },
  },
  layerRules,
  {
    files: ['src/present/{browser,view}/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^(\\.\\./)+(?!\\.\\./|view/|common/)',
              message: 'A browser has only src/present/browser and src/present/view.',
            },
          ],
        },
      ],
      'no-restricted-properties': [
        'error',
        ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({
          property,
          message: 'A symbol must stay text.',
        })),
      ],
    },
  },
);
