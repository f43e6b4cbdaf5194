import { PRESET_NAMES } from '../market/feed-presets.js';
import { CONDITION, PATH } from '../market/feed-paths.js';
import { setting } from './definition.js';
import { choiceKind, listKind, messagesKind, numberKind, textKind, wholeKind } from './kinds.js';

const path = textKind('a path such as data.price', new RegExp(`^(${PATH})?$`));
const conditions = listKind(textKind('a condition such as type=trade', CONDITION));

/** How files and feeds are read. */
export const INPUT_DEFINITIONS = {
  maxMessageBytes: setting(wholeKind(64, 1e8), 1_000_000, 'size of the largest message or line'),
  maxUnpackRatio: setting(wholeKind(1, 1e6), 200, 'how many times its own size a packed file may unpack to'),
  maxWorkbookBytes: setting(wholeKind(1000, 2e9), 200_000_000, 'unpacked size of the largest workbook'),

  columns: setting(textKind(), '', "names for a file's columns, such as date,-,close; - leaves one out"),
  dateOrder: setting(choiceKind('auto', 'dmy', 'mdy', 'ymd'), 'auto', 'order in 01/02/03: dmy, mdy or ymd'),
  decimalMark: setting(choiceKind('auto', 'point', 'comma'), 'auto', 'decimal mark: point or comma'),
  encoding: setting(textKind(), '', 'encoding of a file that does not show it, such as gbk'),
  sheet: setting(textKind(), '', 'sheet of a workbook'),
  returnUnit: setting(
    choiceKind('auto', 'fraction', 'percent'),
    'auto',
    "unit of a file's log returns: fraction or percent",
  ),
  adjustedClose: setting(choiceKind('use', 'ignore'), 'use', "use or ignore a file's adjusted close"),
  timeUnit: setting(
    choiceKind('auto', 's', 'ms', 'us', 'ns'),
    'auto',
    'unit of epoch times: s, ms, us or ns',
  ),

  preset: setting(choiceKind('none', ...PRESET_NAMES), 'none', `JSON format of ${PRESET_NAMES.join(', ')}`),
  ticksPath: setting(path, '', "path to a JSON message's list of ticks"),
  symbolPath: setting(path, '', 'path to the symbol; $key for the Kafka key'),
  timePath: setting(path, '', 'path to the time; $received for the time of arrival'),
  pricePath: setting(path, '', 'path to the price'),
  bidPath: setting(path, '', 'path to the bid'),
  askPath: setting(path, '', 'path to the ask'),
  sizePath: setting(path, '', 'path to the size'),
  keepIf: setting(conditions, [], 'what tells a tick from noise, such as type=trade'),
  errorIf: setting(conditions, [], "what marks the feed's own reports of errors"),

  subscribe: setting(messagesKind, [], 'message to send when a websocket connects'),
  readyIf: setting(conditions, [], 'reply to the first subscribe message that the others wait for'),
  pingSeconds: setting(numberKind(0.01, 3600), 15, 'time between the pings of a websocket'),
  reconnectSeconds: setting(numberKind(0.01, 3600), 30, 'longest wait before a websocket is tried again'),
};
