version: 1
namespace: /avitrack
start: 0
