import pickle

import pytest
from support import fails, readings

import huffpipe

SAMPLE = b"".join(readings(3))


def test_a_stream_picks_its_dictionary(dictionary):
    other = huffpipe.Dictionary.train([SAMPLE], messages=False)
    stream = huffpipe.compress(SAMPLE, dictionary=other)
    assert len(stream) < len(huffpipe.compress(SAMPLE)) / 2
    assert huffpipe.decompress(stream, dictionary=other) == SAMPLE
    assert huffpipe.decompress(stream, dictionary=[dictionary, other]) == SAMPLE
    with fails("MissingDictionary", f"{other.id:08x}"):
        huffpipe.decompress(stream, dictionary=dictionary)


def test_saving_and_loading(dictionary):
    assert huffpipe.Dictionary(bytes(dictionary)).id == dictionary.id
    assert pickle.loads(pickle.dumps(dictionary)).id == dictionary.id
    with fails("BadDictionary", "cut short"):
        huffpipe.Dictionary(bytes(dictionary)[:-1])
    with pytest.raises(TypeError):
        huffpipe.decompress(b"", dictionary=bytes(dictionary))


def test_training_gives_what_the_command_gives(command, tmp_path):
    samples = readings(1500)
    (tmp_path / "log").write_bytes(b"".join(samples))
    command("-q", "--train", "--split=line", tmp_path / "log", "-o", tmp_path / "dict", data=b"")
    trained = huffpipe.Dictionary.train(bytearray(sample) for sample in samples)
    assert bytes(trained) == (tmp_path / "dict").read_bytes()


def test_training_passes_on_what_is_wrong_with_its_samples():
    with fails("InvalidOption"):
        huffpipe.Dictionary.train([])
    with pytest.raises(TypeError):
        huffpipe.Dictionary.train([b"bytes", "text"])
    with pytest.raises(ZeroDivisionError):
        huffpipe.Dictionary.train(b"%d" % (1 // number) for number in [1, 0])
