// What a CouchDB client does. Replication is left out, since it makes the server open connections.
module.exports = async (send) => {
  const pets = (method, path, json) => send(method, `/db/pets${path}`, { json });
  await send('GET', '/db');
  await send('GET', '/db/_uuids?count=2');
  await send('GET', '/db/_session', { anonymous: true });
  await send('POST', '/db/_session', { json: { name: 'nobody', password: 'wrong' } });
  await pets('GET', '');
  await pets('PUT', '');
  await pets('PUT', '');
  await pets('GET', '');
  await send('GET', '/db/_all_dbs');

  const { answer: first } = await pets('PUT', '/rex', { kind: 'dog', age: 3 });
  await pets('PUT', '/rex', { kind: 'dog', age: 4 });
  const { answer: second } = await pets('PUT', '/rex', { _rev: first.rev, kind: 'dog', age: 4 });
  await pets('POST', '', { kind: 'cat', age: 1 });
  await pets('GET', '/rex?revs=true');
  await pets('GET', '/nobody');
  await pets('POST', '/_bulk_docs', { docs: [{ _id: 'tom', kind: 'cat', age: 7 }] });
  await pets('POST', '/_bulk_docs', []);
  await pets('GET', '/_all_docs?include_docs=true&limit=2');
  await pets('POST', '/_all_docs', { keys: ['rex'] });
  await pets('POST', '/_bulk_get', { docs: [{ id: 'rex' }] });
  await pets('GET', '/_changes?since=0');
  await pets('POST', '/_revs_diff', { rex: [second.rev, '9-a'] });

  await pets('POST', '/_index', { index: { fields: ['age'] } });
  await pets('GET', '/_index');
  await pets('POST', '/_find', { selector: { age: { $gt: 2 } } });
  await pets('POST', '/_find', {});
  await pets('GET', '/_security');
  await pets('PUT', '/_security', { admins: {}, members: {} });

  const note = { json: 'a note', headers: { 'content-type': 'text/plain' } };
  const { answer: third } = await send('PUT', `/db/pets/rex/note.txt?rev=${second.rev}`, note);
  await pets('GET', '/rex/note.txt');
  await pets('DELETE', `/rex?rev=${first.rev}`);
  await pets('DELETE', `/rex?rev=${third.rev}`);
  await pets('POST', '/_compact', {});
  await pets('DELETE', '');
};
