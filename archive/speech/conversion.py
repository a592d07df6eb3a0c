"""Converts a Whisper checkpoint in the Transformers format to the one that faster-whisper loads.

CTranslate2's own converter needs PyTorch and Transformers, which are several gigabytes, only to read the weights.
"""

import json
import shutil
from pathlib import Path

import numpy as np
from ctranslate2.converters import Converter
from ctranslate2.specs import LayerSpec, WhisperSpec
from safetensors.numpy import load_file
from tokenizers import Tokenizer

_KEPT_FILES = ("tokenizer.json", "preprocessor_config.json")


def convert(source: Path, target: Path) -> None:
    _Checkpoint(source).convert(str(target), quantization="int8", force=True)
    for name in _KEPT_FILES:
        shutil.copyfile(source / name, target / name)


class _Checkpoint(Converter):
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._weights: dict[str, np.ndarray] = {}

    def _load(self) -> WhisperSpec:
        sizes, generation = (
            json.loads((self._folder / name).read_bytes()) for name in ("config.json", "generation_config.json")
        )
        for part in sorted(self._folder.glob("model*.safetensors")):
            self._weights |= {name.removeprefix("model."): array for name, array in load_file(part).items()}
        spec = WhisperSpec(
            *(sizes[f"{side}_{size}"] for side in ("encoder", "decoder") for size in ("layers", "attention_heads"))
        )
        self._linear(spec.encoder.conv1, "encoder.conv1")
        self._linear(spec.encoder.conv2, "encoder.conv2")
        self._stack(spec.encoder, "encoder")
        self._stack(spec.decoder, "decoder")
        spec.decoder.embeddings.weight = spec.decoder.projection.weight = self._take("decoder.embed_tokens.weight")
        spec.config.suppress_ids = generation["suppress_tokens"]
        spec.config.suppress_ids_begin = generation["begin_suppress_tokens"]
        spec.config.lang_ids = sorted(generation["lang_to_id"].values())
        spec.config.alignment_heads = generation.get("alignment_heads", [])
        spec.register_vocabulary(self._vocabulary(sizes["vocab_size"]))
        return spec

    def _vocabulary(self, size: int) -> list[str]:
        """Older tokenizers leave out the time stamps, which come last and are 20 ms apart."""
        ids = Tokenizer.from_file(str(self._folder / "tokenizer.json")).get_vocab()
        words = sorted(ids, key=ids.__getitem__)[:size]
        return words + [f"<|{step / 50:.2f}|>" for step in range(size - len(words))]

    def _stack(self, stack: LayerSpec, side: str) -> None:
        stack.position_encodings.encodings = self._take(f"{side}.embed_positions.weight")
        self._norm(stack.layer_norm, f"{side}.layer_norm")
        for number, layer in enumerate(stack.layer):
            at = f"{side}.layers.{number}"
            self._attention(layer.self_attention, f"{at}.self_attn", "q k v", "out")
            if side == "decoder":
                self._attention(layer.attention, f"{at}.encoder_attn", "q", "k v", "out")
            self._norm(layer.ffn.layer_norm, f"{at}.final_layer_norm")
            self._linear(layer.ffn.linear_0, f"{at}.fc1")
            self._linear(layer.ffn.linear_1, f"{at}.fc2")

    def _attention(self, attention: LayerSpec, at: str, *groups: str) -> None:
        """Each group of projections becomes one matrix."""
        self._norm(attention.layer_norm, f"{at}_layer_norm")
        for linear, group in zip(attention.linear, groups, strict=True):
            self._linear(linear, *(f"{at}.{name}_proj" for name in group.split()))

    def _linear(self, linear: LayerSpec, *names: str) -> None:
        matrices = {name: self._take(f"{name}.weight") for name in names}
        biases = [self._weights.get(f"{name}.bias", np.zeros(len(m), m.dtype)) for name, m in matrices.items()]
        linear.weight, linear.bias = np.concatenate(list(matrices.values())), np.concatenate(biases)

    def _norm(self, norm: LayerSpec, name: str) -> None:
        norm.gamma, norm.beta = self._take(f"{name}.weight"), self._take(f"{name}.bias")

    def _take(self, name: str) -> np.ndarray:
        return self._weights.pop(name)
