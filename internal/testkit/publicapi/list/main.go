// List prints the exported API of the checkout in a folder, by default the working directory. A release
// stores it as testdata/released/api.txt.
package main

import (
	"flag"
	"fmt"
	"log"
	"strings"

	"github.com/saddle-vision/saddle/internal/testkit/publicapi"
)

func main() {
	flag.Parse()
	packages, err := publicapi.Load(flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Join(publicapi.List(packages), "\n"))
}
