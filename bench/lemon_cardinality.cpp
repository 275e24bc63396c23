// Times LEMON's MaxMatching on a graph that is already built.
//
// Usage:  lemon_cardinality RUNS SECONDS PATIENCE
// Input:  native 64-bit integers: n, m, then the m tails and the m heads.
// Output: "PAIRS SECONDS" for the fastest run, in processor time.
// No further run starts once SECONDS have been spent. A run of PATIENCE seconds ends in SIGPROF.

#include <lemon/matching.h>
#include <lemon/smart_graph.h>
#include <sys/time.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <vector>

using Graph = lemon::SmartGraph;

// The process's clock turns coarse while a timer watches it.
static double thread_seconds() {
  timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

static void read_into(std::vector<std::int64_t>& numbers) {
  const size_t count = numbers.size();
  if (std::fread(numbers.data(), sizeof numbers[0], count, stdin) == count) return;
  std::fputs("the input ends early\n", stderr);
  std::exit(1);
}

static void read_graph(Graph& graph) {
  std::vector<std::int64_t> sizes(2);
  read_into(sizes);
  const std::int64_t n = sizes[0], m = sizes[1];
  std::vector<std::int64_t> ends(2 * m);
  read_into(ends);
  while (graph.maxNodeId() + 1 < n) graph.addNode();
  for (std::int64_t edge = 0; edge < m; ++edge) {
    graph.addEdge(graph.nodeFromId(ends[edge]), graph.nodeFromId(ends[m + edge]));
  }
}

int main(int count, char** arguments) {
  if (count != 4) {
    std::fputs("usage: lemon_cardinality RUNS SECONDS PATIENCE\n", stderr);
    return 2;
  }
  Graph graph;
  read_graph(graph);

  std::vector<double> times;
  double seconds_left = std::atof(arguments[2]);
  int pairs = 0;
  const itimerval patience = {{0, 0}, {std::atoi(arguments[3]), 0}};
  do {
    setitimer(ITIMER_PROF, &patience, nullptr);
    const double start = thread_seconds();
    lemon::MaxMatching<Graph> solver(graph);
    solver.run();
    times.push_back(thread_seconds() - start);
    seconds_left -= times.back();
    pairs = solver.matchingSize();
  } while (int(times.size()) < std::atoi(arguments[1]) && seconds_left > 0);
  std::printf("%d %.9f\n", pairs, *std::min_element(times.begin(), times.end()));
}
