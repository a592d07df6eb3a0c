from contextlib import contextmanager
from uuid import uuid4

import boto3
from moto.server import ThreadedMotoServer

from tests.support.requirements import free_port


@contextmanager
def bucket():
    """An empty bucket in a stand-in for S3 on loopback. Yields the options of its Django storage."""
    mock = ThreadedMotoServer("127.0.0.1", free_port(), verbose=False)
    mock.start()
    try:
        place = {"endpoint_url": "http://{}:{}".format(*mock.get_host_and_port()), "region_name": "us-east-1"}
        name = uuid4().hex
        boto3.client("s3", aws_access_key_id="test", aws_secret_access_key="test", **place).create_bucket(Bucket=name)
        yield {"bucket_name": name, "access_key": "test", "secret_key": "test", **place}
    finally:
        mock.stop()
