'use client';
import * as React from 'react';
import { dispatcher } from '../dispatch/Dispatcher';
import { INTERNAL } from '../dispatch/internal';
import type { Router } from '../dispatch/Router';

let context: React.Context<Router> | undefined;

/** Made at first use: React's build for server components has no `createContext`. */
export const routerContext = (): React.Context<Router> => (context ||= React.createContext(dispatcher[INTERNAL]));

export const useRouter = (): Router => React.useContext(routerContext());
