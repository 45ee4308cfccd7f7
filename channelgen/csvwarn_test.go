package channelgen

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func withColumn(name, first, second string) string {
	return name + "," + head + first + "," + row1 + second + "," + row2
}

func TestRayListWarnings(t *testing.T) {
	for _, c := range []struct{ input, want string }{
		{head + "-80,0.2,1e-7,0.35,-0.09,-2.8,0.09\n", "angles and phases all lie within 2π, as radians"},
		{head + "-80,120,1e-7,0.35,1.66,6.28,1.48\n", "angles all lie"},
		{head + "-80,0.2,0,20,0,90,0\n-85,-3.1,0,25,0,9,0\n-90,1,0,5,0,0,0\n", "phases all lie"},
		{swap(table, "-80.5", "9e-9", "-91", "8e-10"), "as linear power is"},
		{swap(table, "-80.5", "12", "-91", "0.03"), "as linear power is"},
		{withColumn("doppler_hz", "0", "40"), `"doppler_hz" is not used: each Doppler follows`},
		{withColumn("Doppler (Hz)", "0", "0"), `"Doppler (Hz)" is not used`},
		{withColumn("rx_id", "0", "1"), `several values of "rx_id"`},
		{withColumn("UE", "north", "south"), `several values of "UE"`},
		{withColumn("time_s", "0", "0.1"), `several values of "time_s"`},
		{withColumn("xpr_db", "7", "9"), `"xpr_db" is not used`},
		{withColumn("rx_id", "3", "3"), ""},
		{withColumn("path_id", "1", "2"), ""},
		{withColumn("num_bounces", "0", "2"), ""},
		{withColumn("material", "glass", "brick"), ""},
		{head + "0,0,0,0,0,0,0\n1,0,1e-7,1,-1,2,0\n", ""},
		{swap(table, "-80.5", "20.5", "-91", "3"), ""},
		{swap(table, "-80.5", "0", "-91", "-0.5"), ""},
	} {
		list, err := ParseRayList(c.input)
		if err != nil || len(list.Warnings) != min(len(c.want), 1) || !strings.Contains(fmt.Sprint(list.Warnings), c.want) {
			t.Errorf("%q: got %q, %v; want only %q", c.input, list.Warnings, err, c.want)
		}
	}
	for name, input := range savedForms {
		if list, _ := ParseRayList(input); list.Warnings != nil {
			t.Errorf("%s: got %q", name, list.Warnings)
		}
	}
}

func TestPaddingIsSkippedWithANote(t *testing.T) {
	for _, padding := range []string{
		"-1,-1,-1,-1,-1,-1,-1", "-inf,0,-1,0,0,0,0", "nan,nan,nan,nan,nan,nan,nan", "-Inf,-Inf,-Inf,-Inf,-Inf,-Inf,-Inf",
		"-400,0,-1.000e+00,0,90,0,90", "NaN,0,0,0,0,0,0", "\u2212∞,12,3e-7,20,5,40,3", "0,0,-1,0,0,0,0", "-inf,,,,,,",
	} {
		list, err := ParseRayList(head + padding + "\n" + row1 + strings.Repeat(padding+"\n", 2*MaxRays) + row2)
		if err != nil || !slices.Equal(list.Rays, tableRays) || !strings.Contains(fmt.Sprint(list.Warnings), "2049 rows") {
			t.Errorf("%s: got %v, %v", padding, list, err)
		}
	}
	for input, want := range map[string]string{
		head + "nan,nan,nan,nan,nan,nan,nan\n":                      "each row is padding",
		swap(table, "3e-7", "-1"):                                   `line 3, delay_s is "-1"`,
		swap(table, "3e-7", "nan"):                                  `line 3, delay_s is "nan"`,
		"rx," + head + strings.Repeat("0,"+row1+"1,"+row2, MaxRays): `several values of "rx"`,
		"power,delay_s,aod_az_deg\n1,2,3\n":                         `it has "power", "delay_s", "aod_az_deg", but needs power_db,`,
	} {
		if _, err := ParseRayList(input); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.90q: got %v, want %q", input, err, want)
		}
	}
}
