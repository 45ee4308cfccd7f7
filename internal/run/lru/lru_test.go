package lru

import (
	"sync"
	"testing"
)

func TestEviction(t *testing.T) {
	const get = -1
	type step struct {
		key    rune
		weight int
	}
	for _, c := range []struct {
		name  string
		steps []step
		kept  string
	}{
		{"exactly full", []step{{'a', 4}, {'b', 6}}, "ab"},
		{"oldest goes", []step{{'a', 4}, {'b', 4}, {'c', 4}}, "bc"},
		{"Get refreshes", []step{{'a', 4}, {'b', 4}, {'a', get}, {'c', 4}}, "ac"},
		{"a miss changes nothing", []step{{'a', 4}, {'c', get}, {'b', 6}}, "ab"},
		{"Put replaces the weight", []step{{'a', 9}, {'a', 1}, {'b', 9}}, "ab"},
		{"too heavy stays alone", []step{{'a', 1}, {'b', 1}, {'c', 50}}, "c"},
		{"room comes back", []step{{'a', 50}, {'b', 5}, {'c', 5}}, "bc"},
	} {
		cache, latest := New[rune, int](10), map[rune]int{}
		for i, s := range c.steps {
			if s.weight == get {
				cache.Get(s.key)
			} else {
				cache.Put(s.key, i, s.weight)
				latest[s.key] = i
			}
		}
		kept := ""
		for _, key := range "abc" {
			if value, ok := cache.Get(key); ok {
				kept += string(key)
				if value != latest[key] {
					t.Errorf("%s: %c = %d, want %d", c.name, key, value, latest[key])
				}
			}
		}
		if kept != c.kept {
			t.Errorf("%s: kept %q, want %q", c.name, kept, c.kept)
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	cache := New[int, int](8)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for i := range 1000 {
				cache.Put(i%20, -(i % 20), 1)
				if value, ok := cache.Get(i % 13); ok && value != -(i%13) {
					t.Errorf("key %d has the value %d", i%13, value)
				}
			}
		})
	}
	group.Wait()
	if len(cache.entries) != 8 || cache.room != 0 {
		t.Errorf("%d entries and room for %d, want 8 and 0", len(cache.entries), cache.room)
	}
}
