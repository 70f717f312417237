// This is the only file that depends on COIN-OR CLP. It uses nothing else of the library.

#include "methods/lp/clp.hpp"

#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#include <CoinPackedMatrix.hpp>

namespace lovasz::methods {
namespace {

class PivotHandler final : public ClpEventHandler {
 public:
  explicit PivotHandler(const ClpJob& job) : job_(&job) {}

  int event(Event which) override {
    constexpr int kGoOn = -1;
    return which != endOfIteration || job_->after_pivot() ? kGoOn : 0;
  }
  [[nodiscard]] ClpEventHandler* clone() const override { return new PivotHandler(*this); }

 private:
  const ClpJob* job_;
};

}  // namespace

void lovasz_clp_minimise(const ClpJob& job, std::vector<ClpOptimum>& found) {
  const auto rows = static_cast<int>(job.row_lower.size());
  const auto columns = static_cast<int>(job.column_lower.size());
  const CoinPackedMatrix matrix(false, columns, rows, job.row_starts.back(),
                                job.coefficients.data(), job.terms.data(), job.row_starts.data(),
                                nullptr);
  ClpSimplex simplex;
  simplex.setLogLevel(0);
  simplex.loadProblem(matrix, job.column_lower.data(), job.column_upper.data(), nullptr,
                      job.row_lower.data(), job.row_upper.data());
  simplex.scaling(0);
  simplex.setPrimalTolerance(1e-10);
  const PivotHandler pivots(job);
  simplex.passInEventHandler(&pivots);
  for (const double cost : job.costs) {
    simplex.setObjectiveCoefficient(job.column, cost);
    simplex.primal();
    found.push_back({{simplex.primalColumnSolution(), simplex.primalColumnSolution() + columns},
                     {simplex.dualRowSolution(), simplex.dualRowSolution() + rows}});
  }
}

}  // namespace lovasz::methods
