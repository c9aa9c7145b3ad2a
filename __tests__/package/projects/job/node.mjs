import * as Millrace from 'millrace';
import * as React from 'react';
import { renderToStaticMarkup } from 'react-dom/server';
import createJob from './job.cjs';

const { add, element } = createJob(Millrace, React);
add();
console.log(renderToStaticMarkup(element));
