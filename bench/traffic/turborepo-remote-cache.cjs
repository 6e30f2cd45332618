// What the turbo command does with a remote cache.
module.exports = async (send) => {
  const headers = { authorization: 'Bearer test-token' };
  const upload = { json: 'some bytes', headers: { ...headers, 'content-type': 'application/octet-stream' } };
  const artifact = `/v8/artifacts/a${Date.now()}`;
  await send('GET', '/favicon.ico', { anonymous: true });
  await send('GET', '/v8/artifacts/status', { anonymous: true });
  await send('GET', `${artifact}?teamId=shop`, { headers });
  await send('HEAD', `${artifact}?teamId=shop`, { headers });
  await send('PUT', `${artifact}?teamId=shop`, upload);
  await send('PUT', artifact, upload);
  await send('GET', `${artifact}?teamId=shop`, { headers });
  await send('HEAD', `${artifact}?slug=shop`, { headers });
  await send('GET', artifact, { headers });
  await send('GET', `${artifact}?teamId=shop`, { anonymous: true });
  await send('GET', `${artifact}?teamId=shop`, { headers: { authorization: 'Bearer wrong' } });
  await send('POST', '/v8/artifacts/events', { json: [{ source: 'REMOTE', event: 'HIT', hash: 'a' }], headers });
  await send('POST', '/v8/clean?slug=shop&olderThan=30', { headers });
  await send('POST', '/v8/clean', { headers });
};
