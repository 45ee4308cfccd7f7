// Package lru is a small cache that is limited by the total weight of its values.
package lru

import (
	"slices"
	"sync"
)

// Cache forgets the least recently used values first. It is safe for concurrent
// use, and searches linearly: it is meant for tens of entries.
type Cache[K comparable, V any] struct {
	mu      sync.Mutex
	room    int
	entries []entry[K, V] // oldest first
}

type entry[K comparable, V any] struct {
	key    K
	value  V
	weight int
}

// New returns a cache that holds at most the given weight, or else only its newest value.
func New[K comparable, V any](weight int) *Cache[K, V] { return &Cache[K, V]{room: weight} }

// Get returns the value for key, if it is there.
func (c *Cache[K, V]) Get(key K) (value V, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	found, ok := c.take(key)
	if ok {
		c.add(found)
	}
	return found.value, ok
}

// Put stores a value.
func (c *Cache[K, V]) Put(key K, value V, weight int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.take(key)
	c.add(entry[K, V]{key, value, weight})
	for c.room < 0 && len(c.entries) > 1 {
		c.take(c.entries[0].key)
	}
}

func (c *Cache[K, V]) add(e entry[K, V]) {
	c.entries = append(c.entries, e)
	c.room -= e.weight
}

func (c *Cache[K, V]) take(key K) (entry[K, V], bool) {
	for i, e := range c.entries {
		if e.key == key {
			c.entries = slices.Delete(c.entries, i, i+1)
			c.room += e.weight
			return e, true
		}
	}
	return entry[K, V]{}, false
}
