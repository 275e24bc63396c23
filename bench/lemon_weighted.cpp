// Times LEMON's weighted matching on a graph that is already built.
//
// Usage:  lemon_weighted any|perfect RUNS SECONDS
// Input:  native 64-bit integers: n, m, then the m tails, the m heads and the m weights.
// Output: "PAIRS TOTAL SECONDS" for the fastest run, or "none" if no perfect matching exists.
// No further run starts once SECONDS have been spent.

#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <string>
#include <type_traits>
#include <vector>

using Graph = lemon::SmartGraph;
using Weights = Graph::EdgeMap<long long>;
using Any = lemon::MaxWeightedMatching<Graph, Weights>;
using Perfect = lemon::MaxWeightedPerfectMatching<Graph, Weights>;
using Clock = std::chrono::steady_clock;

static std::vector<long long> read_numbers(size_t count) {
  std::vector<long long> numbers(count);
  if (std::fread(numbers.data(), sizeof(long long), count, stdin) != count) {
    std::fputs("the input ends early\n", stderr);
    std::exit(1);
  }
  return numbers;
}

template <class Solver>
static void measure(const Graph& graph, const Weights& weights, int runs, double budget) {
  double fastest = std::numeric_limits<double>::infinity(), spent = 0;
  long long pairs = 0, total = 0;
  do {
    const auto start = Clock::now();
    Solver solver(graph, weights);
    if constexpr (std::is_same_v<Solver, Perfect>) {
      if (!solver.run()) {
        std::puts("none");
        return;
      }
    } else {
      solver.run();
    }
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    fastest = std::min(fastest, seconds);
    spent += seconds;
    pairs = total = 0;
    for (Graph::EdgeIt edge(graph); edge != lemon::INVALID; ++edge) {
      if (solver.matching(edge)) {
        pairs += 1;
        total += weights[edge];
      }
    }
  } while (--runs > 0 && spent < budget);
  std::printf("%lld %lld %.9f\n", pairs, total, fastest);
}

int main(int count, char** arguments) {
  if (count != 4) {
    std::fputs("usage: lemon_weighted any|perfect RUNS SECONDS\n", stderr);
    return 2;
  }
  const auto sizes = read_numbers(2);
  const long long n = sizes[0], m = sizes[1];
  const auto tails = read_numbers(m), heads = read_numbers(m), given = read_numbers(m);

  Graph graph;
  graph.reserveNode(n);
  graph.reserveEdge(m);
  for (long long vertex = 0; vertex < n; ++vertex) graph.addNode();
  for (long long edge = 0; edge < m; ++edge) {
    graph.addEdge(graph.nodeFromId(tails[edge]), graph.nodeFromId(heads[edge]));
  }
  Weights weights(graph);
  for (long long edge = 0; edge < m; ++edge) weights[graph.edgeFromId(edge)] = given[edge];

  const auto run = std::string(arguments[1]) == "perfect" ? measure<Perfect> : measure<Any>;
  run(graph, weights, std::atoi(arguments[2]), std::atof(arguments[3]));
}
