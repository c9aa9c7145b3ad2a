import react from '@vitejs/plugin-react';

export default {
  plugins: [react({ babel: { plugins: ['babel-plugin-react-compiler'] } })],
  build: { rolldownOptions: { input: 'compiled.jsx', output: { format: 'iife', entryFileNames: 'vite.js' } } },
};
