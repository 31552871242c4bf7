import { expect, test } from 'vitest';

import { parseAptSettings } from '../../src/image/host-apt.js';

test("carries the host's settings over, but keeps proxies out of the image", () => {
  const dump =
    'Acquire::Retries\t3\nAcquire::IndexTargets::deb\tx\nAcquire::http::Proxy\thttp://u:p@proxy.test';
  expect(parseAptSettings(dump, '', { NO_PROXY: 'a.test' })).toEqual({
    mirror: undefined,
    options: ['Acquire::Retries "3";'],
    proxies: { http_proxy: 'http://u:p@proxy.test', no_proxy: 'a.test' },
  });
});

test("tells Debian's mirror from other repositories", () => {
  const mirrorOf = (targets, environment = {}) =>
    parseAptSettings('', targets.join('\n'), environment).mirror;
  const others = [
    'Tool\tstable\thttps://tool.test/linux/debian/',
    'Debian\tmain\thttp://m.test/debian-security/',
  ];
  expect(mirrorOf([...others, 'Debian\tmain\thttp://m.test/mirror/'])).toBe(
    'http://m.test/mirror/',
  );
  expect(mirrorOf([...others, '$(ORIGIN)\tmain\thttp://m.test/debian/'])).toBe(
    'http://m.test/debian/',
  );
  expect(mirrorOf(['Ubuntu\tmain\thttp://m.test/ubuntu/'])).toBeUndefined();
  expect(mirrorOf(others, { COQTAINER_APT_MIRROR: 'http://mine.test' })).toBe('http://mine.test');
});
