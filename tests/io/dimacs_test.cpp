#include <gtest/gtest.h>

#include "tests/support/oracle.hpp"

namespace lovasz::testing {
namespace {

std::string written(const Formula& formula) {
  std::string text;
  formula.write_dimacs([&](std::string_view piece) { text += piece; });
  return text;
}

std::string refusal(const std::string& text) {
  try {
    parse(text);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Dimacs, EverySpellingGivesTheSameFormula) {
  using namespace std::string_literals;
  const std::string clean = "p cnf 3 2\n1 -2 0\n2 3 0\n";
  std::string little = "\xff\xfe";
  std::string big;
  for (const char c : clean) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& text :
       {"p cnf 3 2 | 1 | -2 0 2 | c between | 3 | 0"s,
        "c first |  | p  cnf\t3 2  | \t1\t-2 0 2 +3"s,
        "p cnf 3 2 | p cnf 3 2 | 1 -2 0 c trailing | 2 3 0 | % | 0 | junk"s,
        "P CNF 3 2\r\nC note\r\n1 -2 0\r\n2 3 0\r\n"s, "p cnf 3 2\r1 -2 0\r2 3 0\x1a"s,
        "\xef\xbb\xbf" + clean, little, big,
        "c index of parts | c ind is a keyword | p cnf 3 2 | 000000000001 -2 -0 | 2 3 0"s}) {
    EXPECT_EQ(written(parse(text)), clean) << text;
  }
}

TEST(Dimacs, BadInputNamesItsLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", ":1: the file has no `p cnf` header"},
      {"hello | world", ":1: expected a `p cnf` header or a comment, found 'hello'"},
      {"1 2 0 | p cnf 2 1", ":1: expected a `p cnf` header"},
      {"p cnf 2", ":1: expected `p cnf VARIABLES CLAUSES`"},
      {"p cnf -2 1", ":1: expected `p cnf VARIABLES CLAUSES`"},
      {"p dnf 2 1", ":1: expected `p cnf`, found the unsupported kind 'dnf'"},
      {"p cnf 99999999999999999999 1", ":1: the header passes the limit of 250000000"},
      {"p cnf 2 1 | p cnf 3 1", ":2: this header differs from the one on line 1"},
      {"p cnf 2 1 | 1 3 0", ":2: variable 3 is above the 2"},
      {"p cnf 2 1 | 4294967297 0", ":2: '4294967297' passes the limit"},
      {"p cnf 2 1 | 1 2.0 0", ":2: expected a literal, found '2.0'"},
      {"p cnf 2 1 | 1 - 2 0", ":2: expected a literal, found '-'"},
      {"p cnf 2 1 | 1-2 0", ":2: expected a literal, found '1-2'"},
      {"c | p cnf 2 3 | 1 2 0", ":2: the header declares 3 clauses, but the file has 1"},
      {"p cnf 2 1 | k 2 1 2 0", ":2: expected a literal, found 'k'"},
      {"p cnf 2 1 | 1 2 | x1 2 0", ":3: the clause before this line"},
      {"c ind 5 0 | p cnf 2 0", ":1: variable 5 is above the 2"},
      {"p cnf 2 0 | c p show 1 two 0", ":2: expected a literal, found 'two'"},
      {"p cnf 2 0 | c ind -1 0", ":2: a projection lists variables"},
      {"p cnf 2 0 | c p weight 1 -0.5 0", ":2: literal 1 has a negative weight"},
      {"p cnf 2 0 | c p weight -1 2 0", ":2: literal -1 has a weight, but literal 1 has none"},
      {"p cnf 2 0 | c p weight 1 0,5 0", ":2: expected a number, found '0,5'"},
      {"p cnf 2 0 | c p weight 1 .5 0 | c p weight 1 .6 0",
       ":3: literal 1 already has the weight 1/2"},
      {"p cnf 2 0 | c p weight 1 0.5 0.5i 0", ":2: expected the end of the line"},
      {"p cnf 2 0 | w 1 1.5", ":2: a `w` line needs a probability"},
      {"p cnf 2 0 | c MUST MULTIPLY BY many", ":2: expected a number, found 'many'"},
      {"BZh91AY", ":1: this is a bzip2 file"},
  };
  for (const auto& [text, message] : cases) {
    EXPECT_TRUE(refusal(text).starts_with("<text>" + message)) << text << "\n" << refusal(text);
  }
}

TEST(Dimacs, LenientTurnsHeaderErrorsIntoWarnings) {
  std::vector<std::string> warnings;
  ReadOptions options;
  options.lenient = true;
  options.warn = [&](const std::string& text) { warnings.push_back(text); };
  EXPECT_EQ(written(parse("p cnf 2 5 | 1 3 0 | 4 0", options)), "p cnf 4 2\n1 3 0\n4 0\n");
  EXPECT_EQ(warnings.size(), 2);
}

TEST(Dimacs, NotesAreHonouredUnlessSetAside) {
  const std::string text =
      "c 2 caf\xe9 au lait | c ind 2 0 | p cnf 3 1 | w 1 -1 | w 2 0.25 | x-1 2 3 0 | "
      "c p show 1 0 | c MUST MULTIPLY BY 2**3";
  EXPECT_EQ(written(parse(text)),
            "p cnf 3 1\nc 2 café au lait\nc MUST MULTIPLY BY 8\nc p show 1 2 0\n"
            "c p weight 2 1/4 0\nc p weight -2 3/4 0\nx-1 2 3 0\n");
  ReadOptions options;
  options.ignore_projection = options.ignore_weights = true;
  EXPECT_EQ(written(parse(text, options)),
            "p cnf 3 1\nc 2 café au lait\nc MUST MULTIPLY BY 8\nx-1 2 3 0\n");
}

TEST(Dimacs, ALoneWeightIsCompletedWithAWarning) {
  int warnings = 0;
  ReadOptions options;
  options.warn = [&](const std::string& /*text*/) { ++warnings; };
  EXPECT_EQ(count(parse("p cnf 1 1 | c p weight -1 0.3 0 | 1 0", options)).value, "7/10");
  EXPECT_EQ(warnings, 1);
}

TEST(Dimacs, CachetsDefaultIsForTheVariablesOfTheFile) {
  Formula formula = parse("p cnf 3 1 | w 1 0.25 | w 3 -1 | 1 2 0");
  EXPECT_EQ(count(Formula::parse(written(formula))).value, "5/4");
  formula.add_clause({4, 5});
  EXPECT_EQ(count(formula).value, "15/4");
}

TEST(Dimacs, ANegativeWeightServesCountsUntilItIsReplaced) {
  Formula formula = parse("p cnf 2 1 | c p weight 1 -3 0 | c p weight -1 1 0 | 1 2 0");
  const Compiled compiled(formula);
  EXPECT_EQ(compiled.count().value, "-5");
  EXPECT_EQ(compiled.count({{2, 1}}).value, "-2");
  EXPECT_THROW(std::ignore = compiled.marginals(), InputError);
  EXPECT_THROW(std::ignore = compiled.sampler(), InputError);
  formula.set_weights(1, "1", "3");
  EXPECT_EQ(marginals(formula).marginals[0].fractions[1], "6/7");
}

TEST(Dimacs, WhatIsWrittenReadsBackAcrossBufferBoundaries) {
  const std::string text = written(generate_random(12'345'678, 40, 3000, 1));
  EXPECT_EQ(written(Formula::parse(text)), text);
  std::string one_line = text;
  std::replace(one_line.begin() + 30, one_line.end(), '\n', ' ');
  EXPECT_EQ(written(Formula::parse(one_line)), text);
}

/// The literals and their 0, with blanks and line breaks of several kinds.
std::string spaced_at_random(const std::vector<int>& clause, exec::Random& random) {
  std::string text;
  for (const int literal : clause)
    text += std::to_string(literal) + (random.flip(0.1) ? "\n" : random.flip(0.1) ? " \t" : " ");
  return text + (random.flip(0.1) ? "0 " : random.flip(0.1) ? "0\r\n" : "0\n");
}

TEST(Dimacs, ThreadsChangeNeitherTheFormulaNorTheLineOfAnError) {
  exec::Random random({5});
  Formula expected(3000);
  std::string text;
  constexpr int kConstraints = 150'000;
  for (int i = 0; i < kConstraints; ++i) {
    std::vector<int> clause = random_clause(random, 3000, between(random, 1, 6));
    // The first half has lines that the parallel parser leaves to the general one.
    const int kind = between(random, 0, i < kConstraints / 2 ? 20'000 : 200);
    if (kind % 200 == 1) clause.push_back(clause.front());
    if (kind % 200 == 2) clause.push_back(-clause.front());
    kind == 300 ? expected.add_xor(clause) : expected.add_clause(clause);
    text += kind == 300 ? "\nx" : kind == 301 ? "c a remark\n" : kind == 302 ? "\f" : "";
    text += spaced_at_random(clause, random);
  }
  text = "p cnf 3000 " + std::to_string(kConstraints) + "\n" + text + "\n";
  const std::string line = std::to_string(std::ranges::count(text, '\n') + 1);
  for (const unsigned threads : {1, 3}) {
    EXPECT_TRUE(written(Formula::parse(text, {.threads = threads})) == written(expected));
    try {
      Formula::parse(text + "3001 0\n1 0\n", {.threads = threads});
      ADD_FAILURE();
    } catch (const InputError& error) {
      EXPECT_TRUE(std::string(error.what()).starts_with("<text>:" + line + ": variable 3001"))
          << error.what();
    }
  }
}

}  // namespace
}  // namespace lovasz::testing
