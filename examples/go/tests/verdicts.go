// Prints what go/parser says about each text in a file. A zero byte ends each.
package main

import (
	"bufio"
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"os"
	"strings"
)

func main() {
	all, err := os.ReadFile(os.Args[len(os.Args)-1])
	if err != nil {
		panic(err)
	}
	out := bufio.NewWriter(os.Stdout)
	defer out.Flush()
	texts := bytes.Split(all, []byte{0})
	for _, text := range texts[:len(texts)-1] {
		verdict := "valid"
		file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
		if err != nil {
			verdict = err.(scanner.ErrorList)[0].Msg
		} else if isLenient(file) {
			verdict = "lenient"
		}
		fmt.Fprintln(out, strings.ReplaceAll(verdict, "\n", " "))
	}
}

// Whether go/parser has taken what the specification's syntax does not have.
func isLenient(file *ast.File) (found bool) {
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.StructType:
			for _, field := range node.Fields.List {
				found = found || field.Names == nil && !canBeEmbedded(field.Type)
			}
		case *ast.SwitchStmt:
			// `switch x := y.(type); {`
			if init, ok := node.Init.(*ast.AssignStmt); ok {
				assertion, ok := init.Rhs[0].(*ast.TypeAssertExpr)
				found = found || ok && assertion.Type == nil
			}
		}
		return true
	})
	return found
}

// Neither `**T` nor `T[4]` can.
func canBeEmbedded(field ast.Expr) bool {
	switch field := field.(type) {
	case *ast.StarExpr:
		_, isDouble := field.X.(*ast.StarExpr)
		return !isDouble
	case *ast.IndexExpr:
		switch field.Index.(type) {
		case *ast.BasicLit, *ast.BinaryExpr, *ast.CallExpr:
			return false
		}
	}
	return true
}
