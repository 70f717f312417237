#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "lovasz/error.hpp"
#include "lovasz/lovasz.hpp"
#include "lovasz/names.hpp"

namespace lovasz {
namespace {

std::string as_uai(const Formula& formula) {
  std::string text;
  formula.write_uai([&](std::string_view piece) { text += piece; });
  return text;
}

TEST(NetworkFormats, DoublesReadBackTheSame) {
  Formula formula(2);
  formula.set_domain_size(2, 3);
  formula.add_factor({1}, {0.1, std::nextafter(0.1, 1.0)});
  formula.add_factor({2, 1}, {1.0 / 3, 0, 2.3e-308, 1.7e308, 1, 5});
  formula.add_factor({}, {0.7});
  const std::string text = as_uai(formula);
  EXPECT_EQ(text,
            "MARKOV\n2\n2 3\n3\n1 0\n2 1 0\n0\n\n2\n 0.1 0.10000000000000002\n\n"
            "6\n 0.3333333333333333 0 2.3e-308 1.7e+308 1 5\n\n1\n 0.7\n");
  EXPECT_EQ(as_uai(Formula::parse(text)), text);
}

TEST(NetworkFormats, ConstraintsBecomeTables) {
  Formula formula(3);
  formula.set_domain(3, {-1, 4, 9});
  formula.add_clause({1, -2});
  formula.add_linear({3, 1}, {1, 5}, Comparison::kAtMost, 4);
  formula.set_weights(2, "1/4", "3");
  EXPECT_EQ(as_uai(formula),
            "MARKOV\n3\n2 2 3\n3\n1 1\n2 0 1\n2 0 2\n\n2\n 0.25 3\n\n4\n 1 0 1 1\n\n"
            "6\n 1 1 0 1 0 0\n");
}

TEST(NetworkFormats, AWriterRefusesWhatItWouldLose) {
  const Sink nothing = [](std::string_view /*text*/) { ADD_FAILURE() << "output came first"; };
  for (const char* text :
       {"p cnf 2 0\nc p show 1 0\n", "p cnf 1 0\nc p weight 1 -1 0\nc p weight -1 1 0\n",
        "p cnf 1 0\nc MUST MULTIPLY BY 2**2000\n",
        "p cnf 21 1\n1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 0"}) {
    EXPECT_THROW(Formula::parse(text).write_uai(nothing), InputError) << text;
  }
  const Formula network = generate_ising(2, 0.5);
  EXPECT_THROW(network.write_dimacs(nothing), InputError);
  EXPECT_THROW(network.write_xcsp3(nothing), InputError);
}

TEST(NetworkFormats, StatesNameTheValues) {
  Formula formula(3);
  formula.set_states(1, {"low", "Low", "high"});
  formula.set_states(2, {"1", "0"});
  EXPECT_EQ(formula.values(1), (std::vector{0, 1, 2}));
  EXPECT_EQ(formula.states(2), (std::vector<std::string>{"1", "0"}));
  EXPECT_TRUE(formula.states(3).empty());
  EXPECT_THROW(formula.set_states(3, {"a", "a"}), InputError);
  EXPECT_THROW(formula.set_states(3, {"a", ""}), InputError);

  const Names names(formula);
  EXPECT_EQ(names.value(1, "Low"), 1);
  EXPECT_EQ(names.value(1, "HIGH"), 2);
  EXPECT_EQ(names.value(1, "0"), 0);
  EXPECT_EQ(names.value(2, "0"), 1);
  EXPECT_EQ(names.value(3, "true"), 1);
  EXPECT_THROW(std::ignore = names.value(1, "LOW"), InputError);
  EXPECT_THROW(std::ignore = names.value(1, "low..high"), InputError);
  EXPECT_THROW(std::ignore = names.value(3, "2"), InputError);
  EXPECT_THROW(std::ignore = names.value(4, "0"), InputError);

  formula.set_domain_size(1, 5);
  EXPECT_TRUE(formula.states(1).empty());
  formula.add_clause({2, 3});
  EXPECT_THROW(formula.set_states(3, {"a", "b", "c"}), InputError);
}

}  // namespace
}  // namespace lovasz
