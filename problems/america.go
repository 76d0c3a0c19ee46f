package problems

import (
	"fmt"
	"math"
	"os"
	"strings"
)

// Region is a polygon of the map in the problem "america".
type Region struct {
	Name string
	Area float64 // the real one, in thousands of km²
	// Corners go counterclockwise. Corner i is the point (x[2i], x[2i+1]).
	Corners []int
}

var pointColumns = []string{"index", "x", "y"}

// AmericaRegions returns the regions of the problem "america", for drawing it.
// With no arguments they are those of our own map; otherwise give the same two
// tables as to Load.
func AmericaRegions(tableFiles ...string) ([]Region, error) {
	tables, err := readTables(os.ReadFile, tableFiles, pointColumns...)
	if err != nil {
		return nil, err
	}
	_, regions, err := readMap(tables)
	return regions, err
}

// readMap reads a table of points and one of regions, in either order, or else our own.
func readMap(tables []textTable) (points [][2]float64, regions []Region, err error) {
	if len(tables) == 0 {
		if tables, err = readTables(models.ReadFile, []string{"models/america_points.txt", "models/america_regions.txt"}); err != nil {
			return nil, nil, err
		}
	}
	if len(tables) != 2 {
		return nil, nil, fmt.Errorf("america takes two tables, of points and of regions, not %d", len(tables))
	}
	pointRows, regionRows := tables[0], tables[1]
	if len(pointRows[0].fields) > len(regionRows[0].fields) {
		pointRows, regionRows = regionRows, pointRows
	}
	for i, row := range pointRows {
		v, err := row.numbers(0)
		if err != nil {
			return nil, nil, err
		}
		if len(v) != 3 || v[0] != float64(i+1) {
			return nil, nil, fmt.Errorf("%s: want the index %d and two coordinates", row.place, i+1)
		}
		points = append(points, [2]float64{v[1], v[2]})
	}
	for _, row := range regionRows {
		region, err := readRegion(row, len(points))
		if err != nil {
			return nil, nil, err
		}
		regions = append(regions, region)
	}
	return points, regions, nil
}

func readRegion(row textRow, points int) (Region, error) {
	v, err := row.numbers(1)
	if err != nil {
		return Region{}, err
	}
	if len(v) < 5 || v[0] <= 0 || v[1] != float64(len(v)-2) {
		return Region{}, fmt.Errorf("%s: want a name, a positive area, a count of 3 or more and that many corners", row.place)
	}
	region := Region{Name: row.fields[0], Area: v[0]}
	for _, corner := range v[2:] {
		if corner < 1 || corner > float64(points) || corner != math.Trunc(corner) {
			return Region{}, fmt.Errorf("%s: corner %g is not one of the points 1 to %d", row.place, corner, points)
		}
		region.Corners = append(region.Corners, int(corner)-1)
	}
	return region, nil
}

// americaData writes a map as data for america.mod.
func americaData(tables []textTable) (string, error) {
	points, regions, err := readMap(tables)
	if err != nil {
		return "", err
	}
	var data strings.Builder
	fmt.Fprintf(&data, "param points := %d;\nparam regions := %d;\nparam Q: 1 2 :=\n", len(points), len(regions))
	for i, p := range points {
		fmt.Fprintln(&data, i+1, p[0], p[1])
	}
	data.WriteString(";\nparam: real_area corners :=\n")
	for k, region := range regions {
		fmt.Fprintln(&data, k+1, region.Area, len(region.Corners))
	}
	data.WriteString(";\nparam corner :=\n")
	for k, region := range regions {
		for c, corner := range region.Corners {
			fmt.Fprintln(&data, k+1, c+1, corner+1)
		}
	}
	return data.String() + ";\n", nil
}
