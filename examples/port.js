/** The port in `PORT`, or 3000. With 0, the system picks a free one. */
export function portFromEnvironment() {
  const text = process.env.PORT || '3000';
  if (/^\d+$/.test(text) && Number(text) < 65536) return Number(text);
  console.error(`PORT must be a number from 0 to 65535, but is "${text}".`);
  process.exit(1);
}
