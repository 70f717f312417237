// The library inside a program that uses oneTBB, Kokkos, GMP and fork() itself. Each test runs in a
// process of its own, since what it changes lasts as long as the process.

#include <gmpxx.h>
#include <gtest/gtest.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef LOVASZ_WITH_KOKKOS
#include <Kokkos_Core.hpp>
#endif

#include "lovasz/lovasz.hpp"

namespace lovasz::testing {
namespace {

/// The child leaves through exit(), so that what was registered with atexit() runs too.
void in_child_process(const std::function<void()>& body) {
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) {
    // A hang then ends as a failure.
    alarm(120);
    body();
    std::exit(::testing::Test::HasFailure() ? 1 : 0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

Sampler sampler_on(const std::string& backend, unsigned threads = 2, int* warnings = nullptr) {
  Options options;
  options.seed = 1;
  options.backend = backend;
  options.threads = threads;
  if (warnings != nullptr) options.warn = [=](const std::string& /*text*/) { ++*warnings; };
  return Sampler(generate_regular(300, 10, 4, 1), options);
}

/// Goes through both the parallel loop and the ordered output.
std::string first_samples(Sampler& sampler) {
  constexpr std::size_t kCount = 20'000;
  std::vector<std::uint8_t> rows(kCount * sampler.packed_bytes());
  sampler.seek(0);
  sampler.draw_packed(kCount, rows);
  std::string bytes(rows.begin(), rows.end());
  sampler.write(kCount, SampleFormat::kPacked, [&](std::string_view piece) { bytes += piece; });
  return bytes;
}

bool gives_the_usual_samples(Sampler sampler) {
  Sampler serial = sampler_on("serial");
  return first_samples(sampler) == first_samples(serial);
}

TEST(Host, KeepsItsLimitOnTheThreadsOfOneTbb) {
  in_child_process([] {
    constexpr auto kLimit = tbb::global_control::max_allowed_parallelism;
    const auto many = static_cast<unsigned>(tbb::info::default_concurrency()) + 1;
    Sampler earlier = sampler_on("tbb", many);
    const tbb::global_control limit(kLimit, many + 5);
    Sampler later = sampler_on("tbb", many);
    EXPECT_TRUE(first_samples(earlier) == first_samples(later));
    EXPECT_EQ(tbb::global_control::active_value(kLimit), many + 5);
  });
}

TEST(Host, MayForkAfterACallOnAnyBackEnd) {
  for (const std::string& backend : build_info().backends) {
    SCOPED_TRACE(backend);
    in_child_process([&] {
      start_kokkos();
      std::optional<Sampler> inherited = sampler_on(backend);
      const std::string expected = first_samples(*inherited);
      in_child_process([&] {
        EXPECT_TRUE(first_samples(*inherited) == expected);
        inherited.reset();
        EXPECT_TRUE(gives_the_usual_samples(sampler_on(backend, 0)));
      });
      EXPECT_TRUE(first_samples(*inherited) == expected);
    });
  }
}

TEST(Host, KeepsGmpsAllocatorUnlessItAsksForAHandler) {
  in_child_process([] {
    using Allocate = void* (*)(std::size_t);
    const auto allocator = [] {
      Allocate allocate = nullptr;
      mp_get_memory_functions(&allocate, nullptr, nullptr);
      return allocate;
    };
    const Allocate before = allocator();
    EXPECT_EQ(count(Formula(70)).value, "1180591620717411303424");
    EXPECT_EQ(allocator(), before);

    set_gmp_failure_handler([] { std::_Exit(::testing::Test::HasFailure() ? 1 : 0); });
    allocator()(std::size_t{1} << 62);
    ADD_FAILURE() << "the handler did not run";
  });
}

#ifdef LOVASZ_WITH_KOKKOS
TEST(Host, StartsAndEndsKokkosWhenItLikes) {
  in_child_process([] {
    int warnings = 0;
    EXPECT_TRUE(gives_the_usual_samples(sampler_on("kokkos", 2, &warnings)));
    EXPECT_FALSE(Kokkos::is_initialized());
    EXPECT_EQ(warnings, 1);

    Kokkos::initialize();
    EXPECT_TRUE(gives_the_usual_samples(sampler_on("kokkos", 0, &warnings)));
    Sampler outliving = sampler_on("kokkos", 0, &warnings);
    EXPECT_TRUE(Kokkos::is_initialized());
    EXPECT_EQ(warnings, 1);

    Kokkos::finalize();
    EXPECT_TRUE(gives_the_usual_samples(std::move(outliving)));
    EXPECT_TRUE(gives_the_usual_samples(sampler_on("kokkos", 2, &warnings)));
    EXPECT_FALSE(Kokkos::is_initialized());
    EXPECT_EQ(warnings, 2);
  });
}
#endif

}  // namespace
}  // namespace lovasz::testing
