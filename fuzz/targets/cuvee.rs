#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| cuvee::fuzzing::cuvee(bytes));
libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, limit: usize, seed: u32| {
    cuvee_fuzz::mutate(bytes, size, limit, seed)
});
