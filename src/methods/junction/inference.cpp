// Counts and marginals from a tree. A first run in floating point gives them to nine digits. For
// rational answers it tells their length, and runs modulo as many primes give the integers.

#include <fmt/format.h>

#include <cstring>
#include <map>

#include "methods/junction/junction.hpp"
#include "model/rational.hpp"

namespace lovasz::methods::junction {
namespace {

/// Appends the total of a slice, and then the weight of each value of each asked variable.
template <class Arithmetic, class Sum>
void read_results(Evaluator<Arithmetic>& evaluator, const Tree& tree, std::uint64_t slice,
                  std::vector<Sum>& out) {
  const auto append = [&](NodeId id) {
    for (const auto entry : evaluator.table(id)) {
      if constexpr (std::is_same_v<Arithmetic, Residues>) {
        out.push_back(entry);
      } else {
        out.push_back(widened(entry, evaluator.exponent(id)));
      }
    }
  };
  append(tree.total);
  const std::vector<Value> places = tree.slice(slice);
  for (std::size_t i = 0; i < tree.marginals.size(); ++i) {
    const Var v = tree.request.asked[i];
    const auto sliced = std::ranges::find(tree.sliced, v);
    const std::size_t end = out.size() + tree.tables->values[v].size();
    if (sliced != tree.sliced.end())
      out.resize(out.size() +
                 static_cast<std::size_t>(places.begin()[sliced - tree.sliced.begin()]));
    append(tree.marginals[i]);
    out.resize(end);
  }
}

/// Gives every member the results of all, in order of rank. Returns whether any has `failed`.
template <class Sum>
bool exchange(std::vector<Sum>& results, std::size_t each, bool failed,
              const exec::Context& context) {
  constexpr std::size_t kWords = sizeof(Sum) / sizeof(std::uint64_t);
  results.resize(each);
  if (context.members() == 1) return failed;
  std::vector<std::uint64_t> words(kWords * each * context.members() + 1);
  std::memcpy(&words[kWords * each * context.rank()], results.data(), sizeof(Sum) * each);
  words.back() = failed ? 1 : 0;
  context.sum(words);
  results.resize(each * context.members());
  std::memcpy(static_cast<void*>(results.data()), words.data(), sizeof(Sum) * results.size());
  return words.back() != 0;
}

/// Adds up read_results() over the slices, in their order. Gives nothing if doubles will not do.
template <class Sum, class Arithmetic, class Add>
std::optional<std::vector<Sum>> sum_slices(Evaluator<Arithmetic>& evaluator, const Tree& tree,
                                           Arithmetic arithmetic, const Add& add,
                                           const exec::Context& context) {
  std::size_t each = 1;
  for (const Var v : tree.request.asked) each += tree.tables->values[v].size();
  std::vector<Sum> sums(each);
  std::vector<Sum> results;
  const auto slices = static_cast<std::uint64_t>(tree.slices);
  for (std::uint64_t first = 0; first < slices; first += context.members()) {
    context.control().check();
    if (slices > 1)
      context.control().set_detail(fmt::format("junction, slice {} of {}", first + 1, slices));
    results.clear();
    bool failed = false;
    try {
      if (const std::uint64_t slice = first + context.rank(); slice < slices) {
        evaluator.load(slice, arithmetic);
        evaluator.run(context.executor(), &context.control());
        read_results(evaluator, tree, slice, results);
      }
    } catch (const OutOfRange&) {
      failed = true;
    }
    if (exchange(results, each, failed, context)) return {};
    for (std::size_t i = 0; i < results.size(); ++i)
      sums[i % each] = add(sums[i % each], results[i]);
  }
  return sums;
}

template <class Arithmetic>
std::optional<std::vector<ScaledDouble>> float_sums(const Program& program,
                                                    const exec::Context& context) {
  Evaluator<Arithmetic> evaluator(program);
  return sum_slices<ScaledDouble>(evaluator, program.tree, Arithmetic{}, ScaledDoubles::add,
                                  context);
}

/// The sums as integers, which must be under 2^bits, by the Chinese remainder theorem.
exec::Resumable<std::vector<mpz_class>> integer_sums(const Program& program, std::int64_t bits,
                                                     const exec::Context& context) {
  constexpr int kBitsOfPrime = kernels::kModulusBits - 1;
  const std::int64_t primes = std::max<std::int64_t>(bits, 0) / kBitsOfPrime + 1;
  const Tree& tree = program.tree;
  const double remainders = static_cast<double>(primes * (std::ssize(tree.marginals) + 1));
  co_yield exec::price_of(static_cast<double>(primes) * (tree.slices * tree.work() + remainders));
  Evaluator<Residues> evaluator(program);
  std::vector<mpz_class> sums;
  mpz_class prime = mpz_class(1) << kBitsOfPrime;
  mpz_class modulus = 1;
  mpz_class inverse;
  mpz_class digit;
  for (std::int64_t i = 0; i < primes; ++i) {
    mpz_nextprime(prime.get_mpz_t(), prime.get_mpz_t());
    const Residues arithmetic{prime.get_d()};
    const auto add = [&](double a, double b) { return arithmetic.add(a, b); };
    const auto residues = sum_slices<double>(evaluator, tree, arithmetic, add, context).value();
    mpz_invert(inverse.get_mpz_t(), modulus.get_mpz_t(), prime.get_mpz_t());
    sums.resize(residues.size());
    for (std::size_t j = 0; j < sums.size(); ++j) {
      digit = (mpz_class(residues[j]) - sums[j] % prime) * inverse;
      mpz_mod(digit.get_mpz_t(), digit.get_mpz_t(), prime.get_mpz_t());
      sums[j] += digit * modulus;
    }
    modulus *= prime;
  }
  co_return sums;
}

/// The unit in which Residues count the total.
mpq_class unit_of_weights(const model::Problem& problem) {
  std::vector<mpq_class> units;
  for (Var v = 0; v < problem.variables; ++v) {
    if (!problem.measure.of(v).unweighted()) units.push_back(problem.measure.of(v).weight_unit());
  }
  return model::product(std::move(units));
}

/// share(start, size, set) calls set(i, probability) for the sums of one variable.
template <class Share>
Exact exact_from(const Plan& plan, mpq_class total, double error, const Share& share) {
  std::vector<std::size_t> starts(plan.tables->values.size());
  std::size_t next = 1;
  for (const Var v : plan.request.asked)
    starts[v] = std::exchange(next, next + plan.tables->values[v].size());
  const auto marginals =
      [tables = plan.tables, starts, share, zero = total == 0](
          std::span<const Var> variables) -> std::optional<std::vector<Distribution>> {
    if (zero) return {};
    std::vector<Distribution> found;
    found.reserve(variables.size());
    for (const Var v : variables) {
      Distribution& distribution = found.emplace_back(tables->problem->measure.domain(v));
      const std::vector<Value>& values = tables->values[v];
      share(starts[v], values.size(), [&](std::size_t i, mpq_class probability) {
        distribution[static_cast<std::size_t>(values[i])] = std::move(probability);
      });
    }
    return found;
  };
  Exact exact{[total = std::move(total)](bool /*weighted*/) { return total; }, marginals};
  exact.error = error;
  return exact;
}

}  // namespace

exec::Resumable<Exact> infer(Job job, exec::Context context) {
  ProgramPtr program = job.program;
  co_yield exec::price_of(program->tree.slices * program->tree.work());
  std::optional<std::vector<ScaledDouble>> floats = float_sums<Doubles>(*program, context);
  if (!floats) {
    program = job.plan.program(sizeof(ScaledDouble), context);
    co_yield exec::price_of(ScaledDoubles::kSlowdown * program->tree.slices * program->tree.work());
    floats = float_sums<ScaledDoubles>(*program, context);
  }
  const Tables& tables = *job.plan.tables;
  const ScaledDouble total = floats.value().front();
  if (!job.rational || total.is_zero()) {
    const auto shares = [sums = *floats](std::size_t start, std::size_t size, const auto& set) {
      ScaledDouble all;
      for (std::size_t i = 0; i < size; ++i) all = all + sums[start + i];
      for (std::size_t i = 0; i < size; ++i) set(i, (sums[start + i] / all).to_double());
    };
    co_return exact_from(job.plan, to_rational(total * product_of_barren_sums(tables)),
                         total.is_zero() ? 0 : rounding_error(program->tree), shares);
  }

  std::vector<mpq_class> factors{unit_of_weights(*tables.problem)};
  const std::int64_t bits = (total / to_scaled(factors.front())).exponent + 2;
  std::vector<mpz_class> integers = co_await integer_sums(*job.program, bits, context);
  factors.emplace_back(integers.front());
  for (const Tables::Barren& barren : tables.barren) factors.emplace_back(barren.sum);
  const auto shares = [sums = std::move(integers)](std::size_t start, std::size_t size,
                                                   const auto& set) {
    for (std::size_t i = 0; i < size; ++i) set(i, mpq_class(sums[start + i]) / sums.front());
  };
  co_return exact_from(job.plan, model::product(std::move(factors)), 0, shares);
}

}  // namespace lovasz::methods::junction
