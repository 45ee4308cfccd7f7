package presets_test

import (
	"fmt"
	"log"

	"github.com/mdmp-explorer/mdmp/model"
	"github.com/mdmp-explorer/mdmp/presets"
)

// A preset is the text of a scenario file, which package model reads.
func ExampleScenarios() {
	first := presets.Scenarios()[0]
	scenario, err := model.Parse(first.TOML)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s has %d rays\n", first.Name, len(scenario.Rays()))
	// Output: sparse has 6 rays
}

func ExampleLessons() {
	for _, lesson := range presets.Lessons()[:3] {
		fmt.Println(lesson.Name)
	}
	// Output:
	// stale
	// turns
	// pencil
}
