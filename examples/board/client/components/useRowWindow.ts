import type { IndexList } from 'millrace';
import { useCallback, useEffect, useLayoutEffect, useRef, useState } from 'react';

export const ROW_HEIGHT = 92;
const SPARE_ROWS = 3;
/** Browsers cap an element's height, at about 11 million pixels on some phones. A longer list scrolls faster. */
const MAX_HEIGHT = 8_000_000;
/** To set the scroll position would stop a fling, so it is left alone for this long after the user has scrolled. */
const FLING_MS = 200;

/** How many pixels of rows pass for each pixel that is scrolled. */
const scaleOf = (size: number, viewHeight: number) =>
  Math.max(1, (size * ROW_HEIGHT - viewHeight) / (MAX_HEIGHT - viewHeight));

/** The rows of a list that are on screen. They have one height, so no work here depends on the list's length. */
export function useRowWindow(list: IndexList<string>) {
  const scroller = useRef<HTMLDivElement>(null);
  const [{ scrollTop, viewHeight }, setView] = useState({ scrollTop: 0, viewHeight: 0 });
  const scrolling = useRef({ setTo: 0, userAt: -Infinity });
  const measure = useCallback(() => {
    const { scrollTop, clientHeight } = scroller.current!;
    setView({ scrollTop, viewHeight: clientHeight });
  }, []);
  const scrollTo = useCallback(
    (top: number) => {
      scroller.current!.scrollTop = top;
      scrolling.current.setTo = scroller.current!.scrollTop;
      measure();
    },
    [measure],
  );
  useEffect(() => {
    const observer = new ResizeObserver(measure);
    observer.observe(scroller.current!);
    return () => observer.disconnect();
  }, [measure]);

  const scale = scaleOf(list.size, viewHeight);
  const height = Math.min(list.size * ROW_HEIGHT, MAX_HEIGHT);
  const top = Math.min(scrollTop, Math.max(0, height - viewHeight));
  /** Where the first row of the list would be. It is 0 unless the list is scaled. */
  const origin = top * (1 - scale);
  const topRow = Math.floor((top * scale) / ROW_HEIGHT);
  const first = Math.max(0, topRow - SPARE_ROWS);
  const ids = list.slice(first, topRow + Math.ceil(viewHeight / ROW_HEIGHT) + SPARE_ROWS);

  // As rows come and go further up, scroll by as much, so that what the user is reading stays where it is.
  const shown = useRef({ ids, first, list });
  useLayoutEffect(() => {
    const before = shown.current;
    shown.current = { ids, first, list };
    if (before.list === list || !before.first || performance.now() - scrolling.current.userAt < FLING_MS) return;
    // The median, since one of these rows may itself have been moved.
    const shifts = before.ids.flatMap((id, i) => (list.indexOf(id) < 0 ? [] : list.indexOf(id) - before.first - i));
    const shift = shifts.sort((a, b) => a - b)[shifts.length >> 1];
    if (shift) scrollTo(scroller.current!.scrollTop + (shift * ROW_HEIGHT) / scale);
  }, [ids, first, list, scale, scrollTo]);

  return {
    ids,
    first,
    height,
    isAtTop: first === 0,
    scroller,
    topOf: (position: number) => origin + position * ROW_HEIGHT,
    /** The gap between rows that is nearest to a point on the screen. */
    gapAt(clientY: number) {
      const y = clientY - scroller.current!.getBoundingClientRect().top + top - origin;
      return Math.max(0, Math.min(Math.round(y / ROW_HEIGHT), list.size));
    },
    onScroll() {
      if (scroller.current!.scrollTop !== scrolling.current.setTo) scrolling.current.userAt = performance.now();
      measure();
    },
    scrollTo,
    /** Scrolls no further than it takes to show a row. */
    reveal(position: number) {
      const { scrollTop, clientHeight } = scroller.current!;
      const [least, most] = [(position + 1) * ROW_HEIGHT - clientHeight, position * ROW_HEIGHT];
      scrollTo(Math.max(least / scale, Math.min(scrollTop, most / scale)));
    },
  };
}
