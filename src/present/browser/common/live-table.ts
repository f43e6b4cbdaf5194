import type { SortOrder } from '../../view/api.js';
import { element, fill, type Content } from './dom.js';

interface Column<Row> {
  readonly heading: string;
  /** Written small under the heading. */
  readonly note?: string;
  readonly className?: string;
  readonly sort?: string;
  cell(row: Row): Content[];
}

export interface TableLayout<Row> {
  /** The first column holds each row's name, as the button that opens it. */
  readonly name: Omit<Column<Row>, 'cell'>;
  readonly columns: readonly Column<Row>[];
  nameOf(row: Row): string;
  classOf(row: Row): string;
}

interface Actions {
  sortBy?(sort: string): void;
  open(name: string): void;
}

export interface TableView {
  readonly sort: string;
  readonly order: SortOrder;
  readonly opened: string;
}

/** A sortable table of named rows, which keeps the keyboard's place as they change order. */
export class LiveTable<Row> {
  private readonly body: HTMLTableSectionElement;
  private readonly sortable = new Map<string, HTMLElement>();
  private lines = new Map<string, HTMLTableRowElement>();

  constructor(
    table: HTMLTableElement,
    private readonly layout: TableLayout<Row>,
    private readonly actions: Actions,
  ) {
    const headings = [layout.name, ...layout.columns].map((column) => this.headingCell(column));
    table.createTHead().append(element('tr', '', ...headings));
    this.body = table.createTBody();
  }

  show(rows: readonly Row[], { sort, order, opened }: Partial<TableView> = {}): void {
    for (const [key, cell] of this.sortable)
      cell.ariaSort = key !== sort ? null : order === 'asc' ? 'ascending' : 'descending';
    const lines = new Map<string, HTMLTableRowElement>();
    for (const row of rows) {
      const name = this.layout.nameOf(row);
      const line = this.lines.get(name) ?? this.newLine(name);
      line.className = this.layout.classOf(row);
      line.ariaCurrent = name === opened ? 'true' : null;
      this.layout.columns.forEach((column, i) => fill(line.cells[i + 1], ...column.cell(row)));
      lines.set(name, line);
    }
    this.lines = lines;
    this.arrange([...lines.values()]);
  }

  /** Moving a line would take the focus from it, so the others move around it. */
  private arrange(lines: readonly HTMLTableRowElement[]): void {
    const held = [...this.body.rows];
    if (held.length === lines.length && held.every((line, i) => line === lines[i])) return;
    const focused = held.find((line) => line.contains(document.activeElement));
    const place = focused === undefined ? -1 : lines.indexOf(focused);
    if (place < 0) {
      this.body.replaceChildren(...lines);
      if (focused) this.body.closest<HTMLElement>('[tabindex]')?.focus({ preventScroll: true });
      return;
    }
    for (const line of held) if (line !== focused) line.remove();
    lines[place].before(...lines.slice(0, place));
    lines[place].after(...lines.slice(place + 1));
  }

  private headingCell({ heading, note, className, sort }: Omit<Column<Row>, 'cell'>): HTMLElement {
    const title = element(sort === undefined ? 'span' : 'button', '', heading);
    const cell = element('th', className, title, element('small', '', note ?? ''));
    cell.scope = 'col';
    if (sort !== undefined) {
      cell.addEventListener('click', () => this.actions.sortBy?.(sort));
      this.sortable.set(sort, cell);
    }
    return cell;
  }

  private newLine(name: string): HTMLTableRowElement {
    const head = element('th', this.layout.name.className, element('button', '', element('bdi', '', name)));
    head.scope = 'row';
    const line = element(
      'tr',
      '',
      head,
      ...this.layout.columns.map(({ className }) => element('td', className)),
    );
    line.addEventListener('click', () => this.actions.open(name));
    line.addEventListener('keydown', (event) => {
      if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
      event.preventDefault();
      const next = event.key === 'ArrowDown' ? line.nextElementSibling : line.previousElementSibling;
      next?.querySelector('button')?.focus();
    });
    return line;
  }
}
