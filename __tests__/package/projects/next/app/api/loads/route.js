import { loads } from '../../backend';

export const GET = () => Response.json(loads);
