import { element, type Markup } from '../../../server/src/report/drawing/element.ts';
import { iconButton } from './dom.ts';
import { playerFrame } from './player.ts';

const toolbar = element(
  'header',
  { class: 'tools' },
  element('b', { id: 'title' }),
  element('select', { id: 'tops', hidden: '', 'aria-label': 'Top module' }),
  element('span', { id: 'tally' }),
  element('button', { id: 'prove', 'data-action': 'prove', hidden: '' }, 'Prove'),
  element('input', { id: 'search', type: 'search', placeholder: 'Search', 'aria-label': 'Search by name' }),
  iconButton('sidebar', 'Show or hide the lists', 'sidebar'),
);

const cameraTools = element(
  'div',
  { id: 'camera' },
  iconButton('zoomIn', 'Zoom in', 'zoomIn'),
  iconButton('zoomOut', 'Zoom out', 'zoomOut'),
  iconButton('fit', 'Fit to the window', 'fit'),
  iconButton('expand', 'Expand all', 'expand'),
  iconButton('collapse', 'Collapse all', 'collapse'),
);

/** The parts of the page that stay while views come and go. */
export const frame: readonly Markup[] = [
  toolbar,
  element('div', { id: 'notice', role: 'status' }),
  element(
    'main',
    {},
    element('svg', { id: 'canvas', 'aria-label': 'Fabric' }, element('g', { id: 'stage' })),
    cameraTools,
    element('div', { id: 'source' }),
  ),
  element('aside'),
  playerFrame,
];
