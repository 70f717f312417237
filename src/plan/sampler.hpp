#pragma once

#include <functional>

#include "lovasz/sampler.hpp"
#include "plan/runner.hpp"

namespace lovasz {

class Sampler::Impl {
 public:
  Impl(exec::Context context, const std::function<plan::Plan(const exec::Context&)>& prepare);

  void draw_packed(std::uint64_t count, std::span<std::uint8_t> out);
  void draw(std::uint64_t count, std::span<std::int32_t> out);
  void write(std::uint64_t count, SampleFormat format, const Sink& sink);
  [[nodiscard]] SampleReport report() const;

  [[nodiscard]] const plan::Plan& plan() const { return plan_; }
  [[nodiscard]] std::uint64_t seed() const { return context_.options().seed.value_or(0); }
  [[nodiscard]] std::uint64_t position() const { return position_; }
  void seek(std::uint64_t index) { position_ = index; }

 private:
  using Rows = model::Array<std::uint8_t>;

  /// Cuts the next `count` samples into tasks for `body`, and keeps the books, whatever it throws.
  void run(std::uint64_t count, const std::function<void(const plan::Tasks&)>& body);
  /// Draws into `rows`, which is made large enough.
  void draw_rows(std::uint64_t seed, plan::Tasks::Range range, Rows& rows);
  void update_bound();
  /// Draws trials until the bound can be as low as epsilon, and throws OutOfReach if it is not.
  void bound_the_error();

  double started_;
  exec::Context context_;
  plan::Plan plan_;
  plan::Runner runner_;
  std::uint64_t position_ = 0;
  SampleReport report_;
  /// Extra samples, drawn only to learn how often one is abandoned.
  std::uint64_t trials_ = 0;
  std::uint64_t trials_abandoned_ = 0;
};

}  // namespace lovasz
