"""Settings above a table that has no heading."""


def test_a_count_of_the_rows_ends_an_analysers_settings(read):
    settings = "Type;FSV;\nCenter Freq;3500000;Hz\nRef Level;-10;dBm\nDetector;RMS;\nValues;3;\n"
    found = read(settings + "1e6;10;\n2e6;30;\n3e6;20;\n", single_hop=True, unit="db")
    assert found.hop1.tolist() == [10, 1000, 100]
    assert found.labels[0].tolist() == [1e6, 2e6, 3e6]
