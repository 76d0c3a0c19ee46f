// Package ampl reads nonlinear programs written in the continuous part of the
// AMPL modeling language, and gives them exact sparse derivatives.
//
// [Parse] reads a text and [Load] a file. [Options] supply data and set params,
// so that one model is a family of problems. Data may be AMPL's, CSV files or Go values.
//
// Load also reads the .nl files that AMPL, Pyomo and JuMP write. [WriteNL] writes
// one, and [Answer] replies to one as a solver does.
//
// Variables and constraints keep their names and their order. A constraint
// a = b becomes a − b = 0, a <= b becomes a − b ≤ 0, and a >= b becomes
// b − a ≤ 0; a double-sided constraint keeps its sides. Nothing is presolved.
//
// What the reader does not support, such as integer variables, it refuses by
// name with an [Error] that gives the place. What it skips or doubts is in the
// problem's Notes. A model runs no program, and reads no file outside its own
// folder. The file docs/model-language.md describes the language and the
// reader's limits, and docs/data.md the forms of data.
package ampl
