// Makes buses of the handshakes that no standard covers: their frames, their payload and their responses.
import { isDirectionWord } from '../names.ts';
import { protocolNamed } from '../protocols/table.ts';
import { type Bus, type BusSignal, inLane, type Tap } from './bus.ts';
import { type PortHandshake, stemAround } from './handshakes.ts';
import { lanesOf, type Terminal, wordsOfTerminal } from './terminals.ts';

const FRAME_WORDS: Readonly<Record<string, RegExp>> = {
  last: /^(?:t?last|eop|eof|tail|endofpacket)$/,
  first: /^(?:first|sop|sof|startofpacket)$/,
};

/** The terminal that ends the frames of a handshake. */
export function frameMarkOf({ valid, data }: PortHandshake): Terminal | undefined {
  const isMark = (each: Terminal): boolean => wordsOfTerminal(each).some((word) => FRAME_WORDS.last.test(word));
  return data.find((each) => each.width === valid.terminal.width && isMark(each));
}

interface Response {
  readonly valid: Terminal;
  readonly handshake?: PortHandshake;
  readonly isGuessed: boolean;
}

const keyOf = (words: readonly string[]): string => `${words.filter((word) => !isDirectionWord(word))}`;

/** The `rvalid` of a `req`/`gnt` port, or the `resp_valid` that answers an outward `req_valid`. */
function responseTo(
  request: PortHandshake,
  others: readonly PortHandshake[],
  spare: readonly Terminal[],
): Response | undefined {
  const { terminal, stem } = request.valid;
  const answers = (valid: Terminal): boolean => valid.isInput !== terminal.isInput && valid.width === terminal.width;
  if (request.protocol === 'req_gnt') {
    const own = keyOf(stemAround(terminal, /^(?:req|reqs|request)$/) ?? []);
    const isResponse = (valid: Terminal): boolean => {
      const around = stemAround(valid, /^(?:rvalid|r_valid)$/);
      const isBeside = valid.outerWords.length === 0 || valid.port === request.ready.terminal.port;
      return answers(valid) && around !== undefined && keyOf(around) === own && isBeside;
    };
    const handshake = others.find(({ valid }) => isResponse(valid.terminal));
    const valid = handshake?.valid.terminal ?? spare.find(isResponse);
    return valid && { valid, handshake, isGuessed: false };
  }
  if (request.protocol !== 'valid_ready' || terminal.isInput || !stem.some((word) => /^(?:req|cmd)$/.test(word)))
    return undefined;
  const wanted = keyOf(stem).replace(/\b(?:req|cmd)\b/, 'resp');
  const isResponse = (each: Terminal): boolean => {
    const around = stemAround(each, /^(?:valid|vld)$/);
    return answers(each) && around !== undefined && keyOf(around).replace(/\brsp\b/, 'resp') === wanted;
  };
  // With frames, how many beats answer a request is anyone's guess.
  const handshake = others.find(
    (each) => isResponse(each.valid.terminal) && each.protocol === 'valid_ready' && !frameMarkOf(each),
  );
  const valid = frameMarkOf(request) ? undefined : (handshake?.valid.terminal ?? spare.find(isResponse));
  return valid && { valid, handshake, isGuessed: true };
}

function busesOf(handshake: PortHandshake, response: Response | undefined): Bus[] {
  const { valid, ready, name } = handshake;
  const lanes = valid.terminal.width;
  return Array.from({ length: lanes }, (_, lane): Bus => {
    const signals = new Map<string, BusSignal>();
    const share = (terminal: Terminal): Tap[] => lanesOf(terminal, lanes)?.[lane] ?? [];
    const add = (role: string, [tap]: readonly Tap[], more: Omit<BusSignal, keyof Tap> & Partial<Tap>): void => {
      if (tap) signals.set(role, { ...tap, ...more });
    };
    const addPayload = ({ data, valid: owner }: PortHandshake, channel: string, side: BusSignal['side']): void => {
      for (const terminal of data) {
        const words = wordsOfTerminal(terminal);
        const mark = Object.keys(FRAME_WORDS).find((role) => words.some((word) => FRAME_WORDS[role].test(word)));
        const guessedAs = terminal.port === owner.terminal.port ? terminal.name : terminal.port.name;
        if (mark && channel === '' && terminal.width === lanes && !signals.has(mark)) {
          add(mark, share(terminal), {
            side,
            channel,
            inverted: valid.inverted && /^n[io]?$/.test(words.at(-1) ?? ''),
          });
        } else for (const tap of share(terminal)) add(`+${signals.size}`, [tap], { side, channel, guessedAs });
      }
    };
    add('valid', share(valid.terminal), { side: 'manager', inverted: valid.inverted });
    const readyRole = handshake.protocol === 'credit' ? 'credit' : 'ready';
    add(readyRole, share(ready.terminal), { side: 'subordinate', inverted: ready.inverted });
    addPayload({ ...handshake, data: handshake.data.filter((each) => each !== response?.valid) }, '', 'manager');
    const channelNames = new Map([['valid', inLane(name, lane, lanes)]]);
    if (response) add('rvalid', share(response.valid), { side: 'subordinate' });
    if (response?.handshake) {
      add('rready', share(response.handshake.ready.terminal), { side: 'manager' });
      addPayload(response.handshake, 'r', 'subordinate');
      channelNames.set('rvalid', inLane(response.handshake.name, lane, lanes));
    }
    return {
      name: inLane(name, lane, lanes),
      span: valid.terminal.elements[0].span,
      protocol: protocolNamed(handshake.protocol),
      isDeclared: false,
      signals,
      channelNames,
      settings: { isResponseGuessed: response?.isGuessed },
    };
  });
}

/** Adds the terminals that they are made of to `taken`. */
export function plainBuses(
  handshakes: readonly PortHandshake[],
  terminals: readonly Terminal[],
  taken: Set<Terminal>,
): Bus[] {
  for (const { valid, ready } of handshakes) taken.add(valid.terminal).add(ready.terminal);
  const responses = new Map<PortHandshake, Response | undefined>();
  for (const handshake of handshakes) {
    const response = responseTo(
      handshake,
      handshakes,
      terminals.filter((each) => !taken.has(each)),
    );
    responses.set(handshake, response);
    if (response) taken.add(response.valid);
  }
  const answering = new Set([...responses.values()].map((response) => response?.handshake));
  const withoutTaken = handshakes.map((each) => ({
    ...each,
    data: each.data.filter((terminal) => !taken.has(terminal)),
  }));
  for (const { data } of handshakes) for (const terminal of data) taken.add(terminal);
  return handshakes.flatMap((each, index) =>
    answering.has(each) ? [] : busesOf(withoutTaken[index], responses.get(each)),
  );
}
