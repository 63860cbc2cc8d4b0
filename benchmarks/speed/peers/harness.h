// Times a peer's voices. Every peer is run as: PEER MODEL RATE BLOCK LEAD_BLOCKS TIMED_BLOCKS NUMBER...
// It prints the processor seconds that the timed blocks took, and then the level of its quietest voice.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <memory>
#include <string>
#include <vector>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

struct Task {
    std::string model;
    int rate, block, lead, blocks;
    std::vector<int> numbers;

    Task(int count, char** words) {
        if (count < 7) std::exit(2);
        model = words[1];
        rate = std::atoi(words[2]), block = std::atoi(words[3]);
        lead = std::atoi(words[4]), blocks = std::atoi(words[5]);
        for (int word = 6; word < count; ++word) numbers.push_back(std::atoi(words[word]));
#ifdef __SSE__
        _mm_setcsr(_mm_getcsr() | 0x8040);  // flush denormals, as a host does, so that they slow no peer
#endif
    }
};

inline double hertz(int key) { return 440 * std::pow(2.0, (key - 69) / 12.0); }

// The rms about the mean, since a bow that only drags its string aside gives an offset and no sound.
inline double level(const std::vector<double>& samples) {
    double mean = 0, power = 0;
    for (double sample : samples) mean += sample / samples.size();
    for (double sample : samples) power += (sample - mean) * (sample - mean);
    return std::isfinite(power) ? std::sqrt(power / samples.size()) : 0;
}

template <class Play>
double seconds_for(const Task& task, Play play_block) {
    for (int done = 0; done < task.lead; ++done) play_block();
    const std::clock_t start = std::clock();
    for (int done = 0; done < task.blocks; ++done) play_block();
    return double(std::clock() - start) / CLOCKS_PER_SEC;
}

// A Voice is made from the task and a key, and its `play` gives its next block of Samples.
template <class Voice, class Sample>
int measure(const Task& task) {
    std::vector<std::unique_ptr<Voice>> voices;
    for (int key : task.numbers) voices.push_back(std::make_unique<Voice>(task, key));
    std::vector<Sample> mix(task.block);
    const double seconds = seconds_for(task, [&] {
        std::fill(mix.begin(), mix.end(), 0);
        for (auto& voice : voices) {
            const Sample* out = voice->play();
            for (int frame = 0; frame < task.block; ++frame) mix[frame] += out[frame];
        }
        asm volatile("" : : "r"(mix.data()) : "memory");  // the mix must really be made
    });

    double quietest = INFINITY;
    for (auto& voice : voices) {
        std::vector<double> last;
        for (int done = 0; done < 8; ++done) {
            const Sample* out = voice->play();
            last.insert(last.end(), out, out + task.block);
        }
        quietest = std::min(quietest, level(last));
    }
    std::printf("%.9f %g\n", seconds, quietest);
    return 0;
}
