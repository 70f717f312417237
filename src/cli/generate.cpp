#include "cli/generate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "cli/values.hpp"
#include "lovasz/error.hpp"
#include "lovasz/graphs.hpp"

namespace lovasz::cli {
namespace {

const std::map<std::string, Formula (*)(const Graph&)>& graph_problems() {
  static const std::map<std::string, Formula (*)(const Graph&)> problems{
      {"independent-sets", independent_sets},
      {"dominating-sets", dominating_sets},
      {"edge-covers", edge_covers},
      {"matchings", matchings},
      {"sink-free-orientations", sink_free_orientations}};
  return problems;
}

bool is_graph(const std::string& family) {
  return family == "grid" || family == "regular-graph";
}

bool is_network(const std::string& family) {
  return family == "ising" || family == "potts";
}

/// Throws InputError for an option that the family needs and lacks, or does not take.
void check_family_options(const Arguments& a) {
  const auto check = [&](const char* option, bool given, bool taken, bool needed) {
    if (given ? taken : !needed) return;
    throw InputError(
        fmt::format("generate {} {} {}", a.family, given ? "does not take" : "needs", option));
  };
  const bool network = is_network(a.family);
  const bool potts = a.family == "potts";
  check("--beta", a.beta.has_value(), network, network);
  check("--colors", a.reading.colors != 0, potts, potts);
  check("--field", a.field.has_value(), a.family == "ising", false);
  check("--torus", a.torus, network, false);
}

}  // namespace

const std::vector<Family>& families() {
  static const std::vector<Family> all{
      {"regular", "N K D", "D random permutations of N variables, each cut into clauses of K"},
      {"random", "N K M", "M independent clauses of K out of N variables"},
      {"robust", "N K D B", "regular, with at least B true literals in each clause"},
      {"hypergraph", "N K D", "The edges of regular, for --colors"},
      {"planted", "N K D M",
       "M or more forbidden K-tuples on N variables of D values, with one solution"},
      {"hubs", "N K M H D", "random, with H more variables that are each in D of its clauses"},
      {"ising", "SIDE", "The Ising model on a square grid, with --beta, --field and --torus"},
      {"potts", "SIDE", "The Potts model on a square grid, with --colors, --beta and --torus"},
      {"grid", "R C", "The graph of R rows and C columns, for --colors"},
      {"regular-graph", "N D", "A random graph of N vertices of degree D, for --colors"},
      {"independent-sets", "GRAPH", "A formula whose solutions are the independent sets"},
      {"dominating-sets", "GRAPH", "A formula whose solutions are the dominating sets"},
      {"edge-covers", "GRAPH", "A formula whose solutions are the edge covers"},
      {"matchings", "GRAPH", "A formula whose solutions are the matchings"},
      {"sink-free-orientations", "GRAPH",
       "A formula whose solutions are the orientations with no sink"}};
  return all;
}

std::vector<std::string_view> family_names() {
  std::vector<std::string_view> names;
  for (const Family& family : families()) names.push_back(family.name);
  return names;
}

void parse_family(std::span<const std::string> words, Arguments& a) {
  const auto first_word = [&] { return words.empty() ? std::string() : words.front(); };
  if (graph_problems().contains(first_word())) {
    a.graph_problem = words.front();
    words = words.subspan(1);
    if (words.empty()) throw InputError(a.graph_problem + " needs a graph, such as grid 10 10");
    to_choice("graph", words.front(), {"grid", "regular-graph"});
  }
  const Family& family = families()[to_choice("family", first_word(), family_names())];
  if (words.size() != 1 + to_list({std::string(family.operands)}).size()) {
    throw InputError(
        fmt::format("generate expects {} {}: {}", family.name, family.operands, family.help));
  }
  a.family = family.name;
  for (const std::string& word : words.subspan(1))
    a.sizes.push_back(to_small_whole("generate", word));
}

bool names_seed(const Arguments& a) {
  return !a.fresh_seed || (a.family != "grid" && !is_network(a.family));
}

void write_generated(const Arguments& a, std::uint64_t seed, const Sink& sink) {
  const std::vector<std::uint32_t>& n = a.sizes;
  check_family_options(a);
  // Other readers of UAI take no comments.
  if (a.family == "ising")
    return generate_ising(n[0], a.beta.value(), a.field.value_or(0), a.torus).write_uai(sink);
  if (a.family == "potts")
    return generate_potts(n[0], a.reading.colors, a.beta.value(), a.torus).write_uai(sink);
  const std::string command = fmt::format(
      "lovasz generate {}{}{} {}{}", a.graph_problem, a.graph_problem.empty() ? "" : " ", a.family,
      fmt::join(n, " "), names_seed(a) ? fmt::format(", seed {}", seed) : "");
  const auto write = [&](const Formula& formula, const char* comment,
                         void (Formula::*body)(const Sink&) const) {
    sink(fmt::format(fmt::runtime(comment), command));
    (formula.*body)(sink);
  };
  const auto dimacs = [&](const Formula& formula) {
    write(formula, "c {}\n", &Formula::write_dimacs);
  };
  if (is_graph(a.family)) {
    const Graph graph =
        a.family == "grid" ? generate_grid(n[0], n[1]) : generate_regular_graph(n[0], n[1], seed);
    if (!a.graph_problem.empty()) return dimacs(graph_problems().at(a.graph_problem)(graph));
    sink(fmt::format("c {}\n", command));
    write_graph(graph, sink);
  }
  if (a.family == "regular") dimacs(generate_regular(n[0], n[1], n[2], seed));
  if (a.family == "random") dimacs(generate_random(n[0], n[1], n[2], seed));
  if (a.family == "robust") dimacs(generate_robust(n[0], n[1], n[2], n[3], seed));
  if (a.family == "hubs") dimacs(generate_hubs(n[0], n[1], n[2], n[3], n[4], seed));
  if (a.family == "hypergraph")
    write(generate_regular(n[0], n[1], n[2], seed), "% {}\n", &Formula::write_hypergraph);
  if (a.family == "planted")
    write(generate_planted(n[0], n[1], n[2], n[3], seed, a.options.control), "<!-- {} -->\n",
          &Formula::write_xcsp3);
}

}  // namespace lovasz::cli
