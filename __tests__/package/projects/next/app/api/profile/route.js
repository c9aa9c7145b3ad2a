import { profile } from '../../backend';

export const GET = ({ cookies, nextUrl }) =>
  Response.json(profile('browser', cookies.get('user')?.value, nextUrl.searchParams.get('id')));
