import { expect } from 'chai';
import { exported, membersOfResult } from './declarations.js';
import { captures, pages } from './samples.js';

const { text } = pages.find(({ path }) => path === 'docs/api.md');
const declared = [...exported, ...membersOfResult('createEventBus', 'events')];

describe('the index of the API', () => {
  it('links each export and each member of a bus once, and nothing else', () => {
    expect(captures(text, /\[`([\w$.]+)/g)).to.have.members(['match', ...declared.map(({ name }) => name)]);
  });

  for (const { name, signatures, options } of declared.filter(({ signatures }) => signatures.length > 0)) {
    it(`has the signature and the options that are declared for ${name}`, () => {
      const row = text.split('\n').find((line) => line.startsWith(`| [\`${name}(`));
      const [signature, ...listed] = captures(row.replaceAll('\\|', '|'), /`([^`]+)`/g);
      expect(signature).to.be.oneOf(signatures);
      expect(listed).to.have.members(options);
    });
  }
});
