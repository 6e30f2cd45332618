// What a front end does with json-server's posts, comments and profile.
module.exports = async (send) => {
  await send('GET', '/api/posts');
  await send('GET', '/api/posts?_page=1&_limit=5&_sort=title&_order=desc&q=hello');
  await send('GET', '/api/posts/1?_embed=comments');
  await send('GET', '/api/posts/99');
  const { answer: post } = await send('POST', '/api/posts', { json: { title: 'Second', author: 'b' } });
  await send('POST', '/api/posts', { json: { id: post.id, title: 'Same id' } });
  await send('POST', '/api/posts', { form: { title: 'From a form' } });
  await send('PUT', `/api/posts/${post.id}`, { json: { title: 'Replaced', author: 'b' } });
  await send('PATCH', `/api/posts/${post.id}`, { json: { title: 'Patched' } });
  await send('PATCH', '/api/posts/99', { json: { title: 'Nobody' } });
  await send('GET', '/api/posts/1/comments');
  await send('POST', '/api/posts/1/comments', { json: { body: 'Nested' } });
  await send('GET', '/api/comments?postId=1&_expand=post');
  await send('DELETE', `/api/posts/${post.id}`);
  await send('DELETE', '/api/posts/99');
  await send('GET', '/api/profile');
  await send('PUT', '/api/profile', { json: { name: 'b' } });
  await send('PATCH', '/api/profile', { json: { city: 'Utrecht' } });
  await send('POST', '/api/profile', { json: { name: 'c' } });
  await send('GET', '/api/db');
};
