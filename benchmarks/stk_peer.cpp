// Times 64 voices of an STK instrument: stk_peer StifKarp|Clarinet RATE BLOCK SECONDS KEY...
// Prints the seconds taken, and the rms of the quietest voice's last block.
#include <stk/Clarinet.h>
#include <stk/StifKarp.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <string>
#include <vector>

template <class Instrument>
void measure(int block, double seconds, const std::vector<int>& keys) {
    std::vector<std::unique_ptr<Instrument>> voices;
    for (int key : keys) {
        voices.push_back(std::make_unique<Instrument>(50.0));
        voices.back()->noteOn(440 * std::pow(2.0, (key - 69) / 12.0), 0.8);
    }
    stk::StkFrames voice_out(block, 1);
    std::vector<double> mix(block);
    const long blocks = static_cast<long>(seconds * stk::Stk::sampleRate()) / block;
    const auto start = std::chrono::steady_clock::now();
    for (long done = 0; done < blocks; ++done) {
        std::fill(mix.begin(), mix.end(), 0.0);
        for (auto& voice : voices) {
            voice->tick(voice_out);
            for (int frame = 0; frame < block; ++frame) mix[frame] += voice_out[frame];
        }
        asm volatile("" : : "r"(mix.data()) : "memory");  // the mix must really be made
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;

    double quietest = INFINITY;
    for (auto& voice : voices) {
        double power = 0;
        voice->tick(voice_out);
        for (int frame = 0; frame < block; ++frame) power += voice_out[frame] * voice_out[frame];
        quietest = std::min(quietest, std::sqrt(power / block));
    }
    std::printf("%.9f %g\n", taken.count(), quietest);
}

int main(int count, char** words) {
    if (count < 6) return 2;
    stk::Stk::setSampleRate(std::atof(words[2]));
    std::vector<int> keys;
    for (int word = 5; word < count; ++word) keys.push_back(std::atoi(words[word]));
    const auto run = std::string(words[1]) == "StifKarp" ? measure<stk::StifKarp> : measure<stk::Clarinet>;
    run(std::atoi(words[3]), std::atof(words[4]), keys);
}
