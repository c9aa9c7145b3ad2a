import * as Millrace from 'millrace';
import * as React from 'react';
import { createRoot } from 'react-dom/client';
import createJob from './job.cjs';
import { isSame } from './same.js';

window.isSame = isSame && Millrace.deserialize(Millrace.serialize(new Set([1]))).has(1);
createRoot(document.getElementById('root')).render(createJob(Millrace, React).element);
