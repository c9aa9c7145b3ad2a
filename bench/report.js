const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 4 });

function duration(ns) {
  const [unit, size] = [
    ['ms', 1e6],
    ['µs', 1e3],
  ].find(([, least]) => ns >= least) ?? ['ns', 1];
  return `${figure(ns / size)} ${unit}`;
}

const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

const ratioOf = ({ over: [top, bottom] }, figures) => figures.get(top)[0] / (bottom ? figures.get(bottom)[0] : 1);

/** One case as Markdown. `figures` has each contender's samples, lowest first. */
export function toMarkdown({ title, goals, isCount }, figures) {
  const times = [...figures].map(([label, samples]) => [
    label,
    duration(samples[0]),
    duration(samples[Math.floor(samples.length / 2)]),
  ]);
  const ratios = goals.map((goal) => [goal.label, figure(ratioOf(goal, figures))]);
  return `### ${title}\n\n${isCount ? table(['', 'Measured'], ratios) : table(['', 'Best', 'Median'], times)}`;
}

/** How a case stands against its goals, for whoever is tuning. */
export function toVerdicts({ goals }, figures) {
  return goals
    .map((goal) => {
      const [ratio, { label, least, most }] = [ratioOf(goal, figures), goal];
      const aim = least ? `${least} or more` : `${most} or less`;
      return `${ratio >= least || ratio <= most ? 'met   ' : 'MISSED'} ${label}: ${figure(ratio)} (${aim})`;
    })
    .join('\n');
}

/** Bars on a linear scale, one panel for each case. */
export function toChart(results) {
  const parts = [];
  let y = 8;
  for (const [{ title }, figures] of results) {
    const bars = [...figures].map(([label, samples]) => [label, samples[0]]).sort((a, b) => a[1] - b[1]);
    parts.push(`<text x="16" y="${(y += 24)}" font-weight="bold">${title} (shorter is faster)</text>`);
    for (const [label, ns] of bars) {
      const width = Math.max(1, Math.round((ns / bars.at(-1)[1]) * 420));
      const fill = label.startsWith('millrace') ? '#0b7285' : '#b3bcbf';
      y += 24;
      parts.push(
        `<text x="180" y="${y}" text-anchor="end">${label}</text><rect x="190" y="${y - 13}" width="${width}" height="16" fill="${fill}"/><text x="${196 + width}" y="${y}">${duration(ns)}</text>`,
      );
    }
    y += 16;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 ${y}" width="700" font-family="sans-serif" font-size="13" fill="#1d2b30">\n<rect width="100%" height="100%" fill="#fff"/>\n${parts.join('\n')}\n</svg>\n`;
}
