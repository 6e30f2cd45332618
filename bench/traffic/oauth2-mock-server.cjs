// What an OpenID Connect client does. Redirects are not followed.
module.exports = async (send) => {
  const callback = 'http://127.0.0.1/callback';
  const authorize = (query) => send('GET', `/authorize?${new URLSearchParams(query)}`);
  await send('GET', '/.well-known/openid-configuration');
  await send('GET', '/jwks');
  const { headers } = await authorize({ response_type: 'code', redirect_uri: callback, scope: 'openid', state: 'a' });
  await authorize({ response_type: 'token', redirect_uri: callback });
  await authorize({ response_type: 'code' });
  const code = new URL(headers.get('location')).searchParams.get('code');
  const client = { authorization: `Basic ${btoa('client:secret')}` };
  const { answer: tokens } = await send('POST', '/token', {
    form: { grant_type: 'authorization_code', code },
    headers: client,
  });
  await send('POST', '/token', { form: { grant_type: 'client_credentials', scope: 'read' }, anonymous: true });
  await send('POST', '/token', { json: { grant_type: 'password', username: 'ada', scope: 'read' }, anonymous: true });
  await send('POST', '/token', {
    form: { grant_type: 'refresh_token', refresh_token: tokens.refresh_token },
    anonymous: true,
  });
  await send('POST', '/token', { form: { grant_type: 'other' } });
  await send('POST', '/token', { form: { scope: 'read' } });
  await send('POST', '/token', { form: { grant_type: 'authorization_code', code: 'unknown', code_verifier: 'a' } });
  await send('GET', '/userinfo', { headers: { authorization: `Bearer ${tokens.access_token}` } });
  await send('POST', '/introspect', { form: { token: tokens.access_token } });
  await send('POST', '/revoke', { form: { token: tokens.access_token } });
  await send('GET', `/endsession?post_logout_redirect_uri=${encodeURIComponent(callback)}`);
  await send('GET', '/endsession');
};
