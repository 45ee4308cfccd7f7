package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mdmp-explorer/mdmp/model"
)

// A scenario is changed by settings, written as a user would type them, and then run and scored.
func Example() {
	scenario, err := model.Default().With(
		model.Setting{Name: "speed", Value: "60 km/h"},
		model.Setting{Name: "K", Value: "100"},
	)
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(context.Background(), scenario)
	if err != nil {
		log.Fatal(err)
	}

	outcome := result.Outcomes[0]
	fmt.Printf("%s found %d of %d paths\n", outcome.Method, outcome.Found(), len(result.Truth))
	fmt.Println("over 20 dB better than no prediction:", outcome.NMSEDB < result.NoPrediction.NMSEDB-20)
	fmt.Println("the Dopplers make most of the error:", outcome.ErrorShare.Doppler > 0.5)
	// Output:
	// mdmp found 6 of 6 paths
	// over 20 dB better than no prediction: true
	// the Dopplers make most of the error: true
}
