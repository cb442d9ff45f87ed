export default { name: 'mine', shape: { candidates: 'uniform', join: 'shortest' } };
