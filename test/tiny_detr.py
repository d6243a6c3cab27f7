"""Random weights with DETR's names, for a network a few channels wide, and that network in plain NumPy."""

import numpy as np
from scipy.special import expit, softmax

BACKBONE = "model.backbone.conv_encoder.model."
CHANNELS, QUERIES, BLOCKS = 32, 6, ("layer1.0", "layer1.1", "layer2.0", "layer3.0", "layer4.0")


def tiny_weights(seed=0):
    """Every query is fairly sure of a person."""
    random, weights = np.random.default_rng(seed), {}

    def layer(name, *shape):
        weights[f"{name}.weight"] = random.normal(0, np.prod(shape[1:]) ** -0.5, shape)
        weights[f"{name}.bias"] = random.normal(0, 0.1, shape[0])

    def norm(name, width, parts=("weight", "bias")):
        for part in parts:
            weights[f"{name}.{part}"] = random.uniform(-0.2, 0.2, width) + (part in ("weight", "running_var"))

    def convolution(name, normalisation, *shape):
        layer(BACKBONE + name, *shape)
        norm(BACKBONE + normalisation, shape[0], ("weight", "bias", "running_mean", "running_var"))

    convolution("conv1", "bn1", 16, 3, 7, 7)
    for block in BLOCKS:
        for number, shape in enumerate([(8, 16, 1, 1), (8, 8, 3, 3), (16, 8, 1, 1)], 1):
            convolution(f"{block}.conv{number}", f"{block}.bn{number}", *shape)
        if block.endswith(".0"):
            convolution(f"{block}.downsample.0", f"{block}.downsample.1", 16, 16, 1, 1)
    layer("model.input_projection", CHANNELS, 16, 1, 1)
    for half, attentions in (("encoder", ["self_attn"]), ("decoder", ["self_attn", "encoder_attn"])):
        for name in (f"model.{half}.layers.{index}" for index in range(2)):
            for attention in attentions:
                for part in ("q", "k", "v", "out"):
                    layer(f"{name}.{attention}.{part}_proj", CHANNELS, CHANNELS)
                norm(f"{name}.{attention}_layer_norm", CHANNELS)
            layer(f"{name}.fc1", 48, CHANNELS)
            layer(f"{name}.fc2", CHANNELS, 48)
            norm(f"{name}.final_layer_norm", CHANNELS)
    norm("model.decoder.layernorm", CHANNELS)
    weights["model.query_position_embeddings.weight"] = random.normal(0, 1, (QUERIES, CHANNELS))
    layer("class_labels_classifier", 92, CHANNELS)
    weights["class_labels_classifier.bias"][1] = 8
    for index, width in enumerate((CHANNELS, CHANNELS, 4)):
        layer(f"bbox_predictor.layers.{index}", width, CHANNELS)
    return {name: value.astype(np.float32) for name, value in weights.items()}


def _windows(planes, side, stride):
    padded = np.pad(planes, [(0, 0), (side // 2,) * 2, (side // 2,) * 2])
    return np.lib.stride_tricks.sliding_window_view(padded, (side, side), (1, 2))[:, ::stride, ::stride]


def _features(weights, image):
    def convolve(planes, name, normalisation, stride=1):
        kernel = weights[f"{BACKBONE}{name}.weight"]
        gain, bias, mean, variance = (
            weights[f"{BACKBONE}{normalisation}.{part}"][:, None, None]
            for part in ("weight", "bias", "running_mean", "running_var")
        )
        raw = np.einsum("irchw,oihw->orc", _windows(planes, kernel.shape[2], stride), kernel)
        return (raw - mean) / np.sqrt(variance + 1e-5) * gain + bias

    planes = ((image[..., ::-1] / 255 - (0.485, 0.456, 0.406)) / (0.229, 0.224, 0.225)).transpose(2, 0, 1)
    planes = _windows(convolve(planes, "conv1", "bn1", 2).clip(0), 3, 2).max(axis=(3, 4))
    for block in BLOCKS:
        stride = 1 if block.startswith("layer1") else 2
        branch = convolve(planes, f"{block}.conv1", f"{block}.bn1").clip(0)
        branch = convolve(branch, f"{block}.conv2", f"{block}.bn2", stride).clip(0)
        if block.endswith(".0"):
            planes = convolve(planes, f"{block}.downsample.0", f"{block}.downsample.1", stride)
        planes = (planes + convolve(branch, f"{block}.conv3", f"{block}.bn3")).clip(0)
    return planes


def _place(share):
    angles = [2 * np.pi * share / 10_000 ** (2 * (index // 2) / (CHANNELS / 2)) for index in range(CHANNELS // 2)]
    return [np.cos(angle) if index % 2 else np.sin(angle) for index, angle in enumerate(angles)]


def plain_detr(weights, image):
    """The probabilities, and the boxes as centres and sizes."""

    def linear(name, rows):
        return rows @ weights[f"{name}.weight"].squeeze().T + weights[f"{name}.bias"]

    def norm(name, rows):
        standard = (rows - rows.mean(1, keepdims=True)) / np.sqrt(rows.var(1, keepdims=True) + 1e-5)
        return standard * weights[f"{name}.weight"] + weights[f"{name}.bias"]

    def attend(name, state, *inputs):
        parts = (np.hsplit(linear(f"{name}.{p}_proj", rows), 8) for p, rows in zip("qkv", inputs, strict=True))
        heads = [softmax(q @ k.T / np.sqrt(CHANNELS / 8), axis=1) @ v for q, k, v in zip(*parts, strict=True)]
        return norm(f"{name}_layer_norm", state + linear(f"{name}.out_proj", np.hstack(heads)))

    def feed(name, state):
        return norm(f"{name}.final_layer_norm", state + linear(f"{name}.fc2", linear(f"{name}.fc1", state).clip(0)))

    features = _features(weights, image)
    _, rows, columns = features.shape
    places = np.array([_place((r + 1) / rows) + _place((c + 1) / columns) for r, c in np.ndindex(rows, columns)])
    memory = linear("model.input_projection", features.reshape(len(features), -1).T)
    for name in ("model.encoder.layers.0", "model.encoder.layers.1"):
        memory = feed(name, attend(f"{name}.self_attn", memory, memory + places, memory + places, memory))
    queries = weights["model.query_position_embeddings.weight"]
    state = np.zeros_like(queries)
    for name in ("model.decoder.layers.0", "model.decoder.layers.1"):
        state = attend(f"{name}.self_attn", state, state + queries, state + queries, state)
        state = feed(name, attend(f"{name}.encoder_attn", state, state + queries, memory + places, memory))
    state = norm("model.decoder.layernorm", state)
    hidden = linear("bbox_predictor.layers.1", linear("bbox_predictor.layers.0", state).clip(0)).clip(0)
    return softmax(linear("class_labels_classifier", state), axis=1), expit(linear("bbox_predictor.layers.2", hidden))
